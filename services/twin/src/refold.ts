import { type DeviceEvent, EventDigest, type Identity } from '@fleet-twin/events';
import {
  type Checkpoint,
  type ClickHouse,
  countRows,
  type EventsQuery,
  readEventPage,
  readSnapshots,
} from '@fleet-twin/history';
import type { RebuildReport, Work } from '@fleet-twin/service-kit';
import { decodeTwin, emptyTwin, evolve, type Twin } from '@fleet-twin/twin';

const PAGE_ROWS = 250_000;

export interface Folded {
  readonly device: string;
  readonly twin: Twin;
  /** The `storedBeforeUs` of the snapshot that it was folded on top of, or 0 if none of its events has expired. */
  readonly baseUs: number;
  /** How many have been folded on top of that. */
  events: number;
}

function twinIn(stored: { twin: string } | undefined): Twin {
  return stored ? decodeTwin(Buffer.from(stored.twin, 'base64')) : emptyTwin();
}

/**
 * Folds the devices of a query from the history, some at a time: afresh, or on from a checkpoint. `visit` may be shown
 * an event twice.
 */
export async function* foldHistory(
  clickhouse: ClickHouse,
  query: EventsQuery,
  visit?: (event: DeviceEvent, folded: Folded) => void,
  from?: Checkpoint,
): AsyncGenerator<Folded[]> {
  let unfinished: Folded | undefined = from && { ...from, twin: twinIn(from) };
  let after: Identity | undefined = from;
  do {
    const events: DeviceEvent[] = [];
    after = await readEventPage(clickhouse, { ...query, after }, PAGE_ROWS, (event) => events.push(event));
    const first = unfinished?.device ?? events[0]?.device;
    if (first === undefined) return;
    // An event is in a snapshot before it is deleted, so reading the snapshots second misses nothing.
    const snapshots = await readSnapshots(clickhouse, query.fleetId, first, events.at(-1)?.device ?? first);
    const bases = new Map(snapshots.map((snapshot) => [snapshot.device, snapshot]));
    if (unfinished && unfinished.baseUs !== (bases.get(first)?.storedBeforeUs ?? 0)) {
      [after, unfinished] = [{ device: first, boot: -1, seq: -1 }, undefined];
      continue;
    }
    const folded = unfinished ? [unfinished] : [];
    for (const event of events) {
      const { device } = event;
      if (folded.at(-1)?.device !== device) {
        const base = bases.get(device);
        folded.push({ device, twin: twinIn(base), baseUs: base?.storedBeforeUs ?? 0, events: 0 });
      }
      const current = folded.at(-1)!;
      evolve(current.twin, event);
      current.events++;
      visit?.(event, current);
    }
    // The last device may go on in the next page.
    unfinished = after && folded.pop();
    yield folded;
  } while (after);
}

/** Folds every device of a fleet, and hands the twins to `use` some at a time. */
export async function refold(
  clickhouse: ClickHouse,
  fleetId: number,
  work: Work,
  use: (twins: readonly Folded[]) => Promise<void>,
): Promise<{ report: RebuildReport; devices: ReadonlySet<string> }> {
  const rows = await countRows(clickhouse, fleetId);
  const digest = new EventDigest();
  const devices = new Set<string>();
  for await (const folded of foldHistory(clickhouse, { fleetId }, (event) => digest.add(event))) {
    work.signal.throwIfAborted();
    for (const { device } of folded) devices.add(device);
    await use(folded);
    work.onProgress({ share: Math.min(1, digest.count / rows), events: digest.count });
  }
  return { report: { devices: devices.size, events: digest.count, digest: digest.hex }, devices };
}
