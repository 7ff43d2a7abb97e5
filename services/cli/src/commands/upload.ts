import { BATCH_MEDIA_TYPE, BatchWriter, type DeviceEvent, MILLISECOND_US } from '@fleet-twin/events';
import type { IngestReport } from '@fleet-twin/gateway-service';
import { urlOf } from '../connection/api';
import type { Context } from '../context';

const BATCH_EVENTS = 50_000;
const BATCH_BYTES = 8 * 1024 * 1024;

/** Sends events to a fleet in packed batches. One is stored while the next is filled, and no more are held. */
export class Upload {
  accepted = 0;
  duplicates = 0;
  readonly devices = new Set<string>();
  private readonly batch = new BatchWriter();
  private inFlight: Promise<void> = Promise.resolve();

  constructor(
    private readonly context: Context,
    private readonly fleet: string,
  ) {}

  async add(events: readonly DeviceEvent[]): Promise<void> {
    for (const event of events) {
      this.batch.add(event);
      this.devices.add(event.device);
    }
    if (this.batch.count >= BATCH_EVENTS || this.batch.byteLength >= BATCH_BYTES) await this.sendBatch();
  }

  /** Resolves once every event that was added can be queried. */
  async finish(): Promise<void> {
    if (this.batch.count > 0) await this.sendBatch();
    await this.inFlight;
  }

  private async sendBatch(): Promise<void> {
    await this.inFlight;
    const api = await this.context.api();
    this.inFlight = api
      .send<IngestReport>({
        method: 'POST',
        url: urlOf(['fleets', this.fleet, 'events']),
        headers: { 'content-type': BATCH_MEDIA_TYPE },
        // The gateway takes the fleet from the URL.
        body: this.batch.finish({ fleetId: 0, sentAtUs: Date.now() * MILLISECOND_US }),
      })
      .then(({ accepted, duplicates }) => {
        this.accepted += accepted;
        this.duplicates += duplicates;
      });
    // A failure is thrown by the next call that waits for this one.
    this.inFlight.catch(() => undefined);
  }
}
