import {
  type DeviceEvent,
  EventDigest,
  formatTime,
  type Identity,
  InputError,
  quote,
} from '@fleet-twin/events';
import {
  type ClickHouse,
  countRows,
  type EventsQuery,
  readEventPage,
  readSnapshots,
  type Snapshot,
} from '@fleet-twin/history';
import type { RebuildReport, Work } from '@fleet-twin/service-kit';
import { decodeTwin, emptyTwin, evolve, type Twin } from '@fleet-twin/twin';

const PAGE_ROWS = 250_000;

export interface Folded {
  readonly device: string;
  readonly twin: Twin;
  /** What it was folded on top of, if some of its events have expired. */
  readonly base: Snapshot | undefined;
}

/** Folds the devices of a query afresh from the history, some at a time. `visit` may be shown an event twice. */
export async function* foldHistory(
  clickhouse: ClickHouse,
  query: EventsQuery,
  visit?: (event: DeviceEvent) => void,
): AsyncGenerator<Folded[]> {
  let unfinished: Folded | undefined;
  let after: Identity | undefined;
  do {
    const events: DeviceEvent[] = [];
    after = await readEventPage(clickhouse, { ...query, after }, PAGE_ROWS, (event) => events.push(event));
    const first = unfinished?.device ?? events[0]?.device;
    if (first === undefined) return;
    // An event is in a snapshot before it is deleted, so reading the snapshots second misses nothing.
    const snapshots = await readSnapshots(clickhouse, query.fleetId, first, events.at(-1)?.device ?? first);
    const bases = new Map(snapshots.map((snapshot) => [snapshot.device, snapshot]));
    if (unfinished && unfinished.base?.storedBeforeUs !== bases.get(first)?.storedBeforeUs) {
      [after, unfinished] = [{ device: first, boot: -1, seq: -1 }, undefined];
      continue;
    }
    const folded = unfinished ? [unfinished] : [];
    for (const event of events) {
      const { device } = event;
      if (folded.at(-1)?.device !== device) {
        const base = bases.get(device);
        folded.push({
          device,
          base,
          twin: base ? decodeTwin(Buffer.from(base.twin, 'base64')) : emptyTwin(),
        });
      }
      evolve(folded.at(-1)!.twin, event);
      visit?.(event);
    }
    // The last device may go on in the next page.
    unfinished = after && folded.pop();
    yield folded;
  } while (after);
}

/** The fold of a device's events that are dated up to a time. Undefined if there is none. */
export async function foldDevice(
  clickhouse: ClickHouse,
  fleetId: number,
  device: string,
  atUs: number | undefined,
): Promise<Twin | undefined> {
  let found: Folded | undefined;
  for await (const [folded] of foldHistory(clickhouse, { fleetId, device, toUs: atUs })) found ??= folded;
  const base = found ? found.base : (await readSnapshots(clickhouse, fleetId, device, device))[0];
  if (!base || atUs === undefined || atUs >= base.lastUs) return found?.twin;
  throw new InputError(
    `Events of the device ${quote(device)} have expired, so its twin is known only from ${formatTime(base.lastUs)} on.`,
  );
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
