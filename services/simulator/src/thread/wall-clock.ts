import { MILLISECOND_US } from '@fleet-twin/events';

const DRIFT_MS_MAX = 20;

let originMs = performance.timeOrigin;

/** The system's time, to the microsecond. The fine clock is set again if that has been stepped, or has slept. */
export function wallClockUs(): number {
  const sinceMs = performance.now();
  const systemMs = Date.now();
  if (Math.abs(originMs + sinceMs - systemMs) > DRIFT_MS_MAX) originMs = systemMs - sinceMs;
  return Math.round((originMs + sinceMs) * MILLISECOND_US);
}
