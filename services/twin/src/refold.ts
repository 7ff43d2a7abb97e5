import { EventDigest } from '@fleet-twin/events';
import { type ClickHouse, countRows, readEvents } from '@fleet-twin/history';
import type { RebuildReport, Work } from '@fleet-twin/service-kit';
import { emptyTwin, evolve, type Twin } from '@fleet-twin/twin';

export interface Folded {
  readonly device: string;
  readonly twin: Twin;
}

/** Folds every device of a fleet afresh from the history, and hands the twins to `use` some at a time. */
export async function refold(
  clickhouse: ClickHouse,
  fleetId: number,
  work: Work,
  use: (twins: readonly Folded[]) => Promise<void>,
): Promise<{ report: RebuildReport; devices: ReadonlySet<string> }> {
  const rows = await countRows(clickhouse, fleetId);
  const digest = new EventDigest();
  const devices = new Set<string>();
  const folded: Folded[] = [];
  await readEvents(
    clickhouse,
    { fleetId },
    (event) => {
      if (folded.at(-1)?.device !== event.device) {
        folded.push({ device: event.device, twin: emptyTwin() });
        devices.add(event.device);
      }
      evolve(folded.at(-1)!.twin, event);
      digest.add(event);
    },
    async () => {
      // The last device may go on in the next page.
      await use(folded.splice(0, folded.length - 1));
      work.onProgress({ share: digest.count / rows, events: digest.count });
      work.signal.throwIfAborted();
    },
  );
  await use(folded);
  return { report: { devices: devices.size, events: digest.count, digest: digest.hex }, devices };
}
