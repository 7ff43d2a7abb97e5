import type { LabelList } from '@fleet-twin/history';
import { useAnswer } from '../api/answers';

const NONE: LabelList['labels'] = [];

/** The keys of a fleet's labels, with some of their values. None until they have come. */
export function useLabels(fleet: string): LabelList['labels'] {
  return useAnswer<LabelList>(['fleets', fleet, 'labels'], {}, { restMs: 30_000 }).data?.labels ?? NONE;
}

/** The API gives the devices that lack a label the value ''. */
export function valueInWords(key: string, value: string): string {
  return value === '' ? `no ${key}` : value;
}
