import { useMutation } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import { useFleets } from '../../../api/fleets';
import { type Choice, chosenFiles } from './chosen-files';
import { type Mending, parametersOf } from './mending';
import { type Outcome, sendLog } from './send-log';

/** Stores some of the chosen files, one after another. `sent` counts those that are done. */
export function useImporting(choice: Choice, fleet: string, mending: Mending) {
  const { refetch } = useFleets();
  const [sent, setSent] = useState(0);
  const importing = useMutation({
    mutationFn: async (readable: readonly File[]) => {
      const outcomes: Outcome[] = [];
      for (const file of readable) {
        setSent(outcomes.length);
        outcomes.push(await sendLog(file, fleet, parametersOf(mending)));
      }
      await refetch();
      return { fleet, outcomes, leftOut: choice.files.filter((file) => !readable.includes(file)) };
    },
    gcTime: 0,
  });
  // Once it is done, coming back to this view should not offer the same files again.
  useEffect(() => {
    if (!importing.isSuccess) return;
    return () => void (chosenFiles.get() === choice && chosenFiles.set(undefined));
  }, [importing.isSuccess, choice]);
  return { importing, sent };
}
