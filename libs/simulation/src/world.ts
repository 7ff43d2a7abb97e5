import type { PagePool } from '@fleet-twin/microvisor';
import type { ConfigCloud } from './cloud/config-service';
import type { Gateway } from './cloud/gateway';
import type { HttpEndpoint } from './cloud/http-endpoint';
import type { Findings } from './findings/findings';
import type { Troubles } from './measure/troubles';
import type { Outlet } from './outbox';
import type { Part } from './part';
import type { Scheduler } from './scheduler';

/** What all the devices of a run share. */
export interface World {
  readonly seed: number;
  /** Without it, the run has all of the fleet's devices. */
  readonly part?: Part | undefined;
  readonly scheduler: Scheduler;
  readonly pages: PagePool;
  /** Without it, a connection costs the cloud nothing. */
  readonly gateway?: Gateway | undefined;
  readonly config: ConfigCloud;
  readonly http: HttpEndpoint;
  readonly findings: Findings;
  readonly troubles?: Troubles | undefined;
  readonly outbox: Pick<Outlet, 'add'>;
  /** A fleet keeps none of this, since firmware may put a secret in it. The bench does. */
  readonly witness?: {
    logged(message: Uint8Array): void;
    streamed(channel: number, bytes: Uint8Array): void;
    threw(thrown: unknown): void;
  };
}
