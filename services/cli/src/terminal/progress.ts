import { count, milliseconds } from './wording';

const TERMINAL_INTERVAL_MS = 200;
/** In a log each update is a line of its own, so there are fewer. */
const LOG_INTERVAL_MS = 3000;
const ERASE_LINE = '\r\x1b[K';
/** Less than this is the ordinary wait for a timer or a turn. */
export const BEHIND_MS_MIN = 250;

let onScreen = false;

export function clearProgress(): void {
  if (onScreen) process.stderr.write(ERASE_LINE);
  onScreen = false;
}

/** Returns a function that shows progress on stderr. Work that ends quickly shows none. */
export function progressLine(
  doing: string,
): (progress: { share?: number; events: number; behindMs?: number | undefined }) => void {
  const { isTTY } = process.stderr;
  const startMs = performance.now();
  let shownMs = startMs;
  return ({ share, events, behindMs = 0 }) => {
    const nowMs = performance.now();
    if (nowMs - shownMs < (isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS)) return;
    shownMs = nowMs;
    const percent = share === undefined ? '' : ` ${Math.floor(share * 100)}%`;
    const behind = behindMs >= BEHIND_MS_MIN ? `, ${milliseconds(behindMs)} behind the wall clock` : '';
    const line = `${doing}${percent}: ${count(events)} events, ${count((events / (nowMs - startMs)) * 1000)} a second${behind}`;
    process.stderr.write(isTTY ? ERASE_LINE + line : `${line}\n`);
    onScreen = isTTY;
  };
}
