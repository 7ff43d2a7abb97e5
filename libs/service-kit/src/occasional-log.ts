import { Logger } from '@nestjs/common';

const QUIET_MS = 60_000;

/** Returns a function that tells the operator of trouble which may repeat, at most once a minute. */
export function occasionalLog(service: string): (message: string) => void {
  let quietUntilMs = 0;
  return (message) => {
    if (performance.now() < quietUntilMs) return;
    quietUntilMs = performance.now() + QUIET_MS;
    Logger.error(message, undefined, service);
  };
}
