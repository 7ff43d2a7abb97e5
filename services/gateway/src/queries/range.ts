import { formatTime, InputError } from '@fleet-twin/events';

export function orderedRange(fromUs: number | undefined, toUs: number | undefined) {
  if (fromUs !== undefined && toUs !== undefined && fromUs > toUs) {
    throw new InputError(`from (${formatTime(fromUs)}) is later than to (${formatTime(toUs)}). Swap them.`);
  }
  return { fromUs, toUs };
}
