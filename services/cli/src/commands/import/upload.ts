import { BATCH_MEDIA_TYPE, BatchWriter, type DeviceEvent, MILLISECOND_US } from '@fleet-twin/events';
import type { IngestReport } from '@fleet-twin/gateway-service';
import { urlOf } from '../../connection/api';
import type { Context } from '../../context';

const BATCH_EVENTS = 50_000;
const BATCH_BYTES = 8 * 1024 * 1024;
/** A smaller batch is sent after this long, so that a slow pipe can be queried as it runs. */
const BATCH_MS = 2000;

/** Sends events to a fleet in packed batches. One is stored while the next is filled, and no more are held. */
export class Upload {
  accepted = 0;
  duplicates = 0;
  private readonly batch = new BatchWriter();
  private fleetId: number | undefined;
  /** The last batch that was handed on. Once one has failed, so has every later one. */
  private sent: Promise<void> = Promise.resolve();
  private sentBefore: Promise<void> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: Context,
    private readonly fleet: string,
  ) {}

  async add(events: readonly DeviceEvent[]): Promise<void> {
    for (const event of events) this.batch.add(event);
    if (this.batch.count >= BATCH_EVENTS || this.batch.byteLength >= BATCH_BYTES) this.handOn();
    else this.timer ??= setTimeout(() => this.handOn(), BATCH_MS);
    await this.sentBefore;
  }

  /** Resolves once every event that was added can be queried. */
  finish(): Promise<void> {
    this.handOn();
    return this.sent;
  }

  private handOn(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.batch.count === 0) return;
    // The gateway takes the fleet from the URL.
    const body = this.batch.finish({ fleetId: 0, sentAtUs: Date.now() * MILLISECOND_US });
    this.sentBefore = this.sent;
    this.sent = this.sent.then(() => this.send(body));
    // A failure is thrown by the next call that waits for this batch.
    this.sent.catch(() => undefined);
  }

  private async send(body: Uint8Array): Promise<void> {
    const api = await this.context.api();
    const url = urlOf(['fleets', this.fleet, 'events']);
    const report = await api.send<IngestReport>({
      method: 'POST',
      url,
      headers: { 'content-type': BATCH_MEDIA_TYPE },
      body,
    });
    if (report.fleetId !== (this.fleetId ??= report.fleetId)) {
      throw new Error(
        'The fleet was deleted or replaced during the import, so it holds only a part. Run the import again.',
      );
    }
    this.accepted += report.accepted;
    this.duplicates += report.duplicates;
  }
}
