import { forgetFinishedChannels } from './channel-marks';
import { emptyTwin, type Latest, type Twin } from './twin';

// A stored twin is one JSON array: the version, the plain fields, then [boot, seq, value] of each latest value.

const VERSION = 1;

const PLAIN = [
  'boot',
  'firstSeenUs',
  'lastSeenUs',
  'seen',
  'channelMarks',
  'fetchesRequested',
  'fetchOutcomes',
  'latencySumUs',
  'latencyMaxUs',
  'notificationsPosted',
  'notificationsHandled',
  'notificationsOverrun',
  'failedCalls',
  'crashes',
] as const satisfies (keyof Twin)[];

const LATEST = [
  'status',
  'reasons',
  'labels',
  'lastClosure',
  'lastLatencyUs',
  'networkHandles',
  'centers',
  'clockOffsetUs',
] as const satisfies (keyof Twin)[];

export class UnreadableTwin extends Error {
  override readonly name = 'UnreadableTwin';
}

export function encodeTwin(twin: Twin): string {
  forgetFinishedChannels(twin);
  const stored: unknown[] = [VERSION];
  for (const key of PLAIN) stored.push(twin[key]);
  for (const key of LATEST) stored.push(twin[key].boot, twin[key].seq, twin[key].value);
  return JSON.stringify(stored);
}

export function decodeTwin(text: string): Twin {
  const stored = parse(text);
  const twin = emptyTwin();
  let index = 1;
  for (const key of PLAIN) (twin as Record<typeof key, unknown>)[key] = stored[index++];
  for (const key of LATEST) {
    const latest: Latest<unknown> = twin[key];
    latest.boot = stored[index++] as number;
    latest.seq = stored[index++] as number;
    latest.value = stored[index++];
  }
  return twin;
}

function parse(text: string): unknown[] {
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch {
    stored = undefined;
  }
  if (
    Array.isArray(stored) &&
    stored[0] === VERSION &&
    stored.length === 1 + PLAIN.length + 3 * LATEST.length
  ) {
    return stored;
  }
  throw new UnreadableTwin(
    `A stored twin is not in format version ${VERSION}. Run fleet-twin rebuild on its fleet.`,
  );
}
