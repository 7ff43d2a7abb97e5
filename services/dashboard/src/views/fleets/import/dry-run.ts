import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { Asked } from '../../../api/answers';
import { useSettled } from '../../../parts/use-settled';
import type { Choice } from './chosen-files';
import { type Mending, parametersOf } from './mending';
import { type Outcome, sendLog } from './send-log';

/** A dry run reads the same whatever the fleet. */
const ANY_FLEET = '-';
const TYPING_PAUSE_MS = 350;

/** How each file would be read. `isPlaceholderData` says that it is still by earlier options. */
export function useDryRun({ id, files }: Choice, mending: Mending, enabled: boolean): Asked<Outcome[]> {
  const settled = useSettled(mending, TYPING_PAUSE_MS);
  const query = { ...parametersOf(settled), dryRun: true };
  const asked = useQuery({
    queryKey: ['dry-run', id, query],
    queryFn: async ({ signal }) => {
      const outcomes: Outcome[] = [];
      for (const file of files) outcomes.push(await sendLog(file, ANY_FLEET, query, signal));
      return outcomes;
    },
    placeholderData: keepPreviousData,
    enabled,
    gcTime: 0,
  });
  return settled === mending ? asked : ({ ...asked, isPlaceholderData: true } as Asked<Outcome[]>);
}
