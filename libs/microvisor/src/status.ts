import { CALL_STATUSES, codesOf } from '@fleet-twin/events';

/** `MvStatus`: what every system call returns. */
export const Status = codesOf(CALL_STATUSES);
