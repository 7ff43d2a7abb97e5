import type { DeviceEvent, NetworkStatus } from '@fleet-twin/events';
import type { ConfigKey } from './config-keys';
import type { HttpMessage } from './http-messages';

/**
 * Everything around one kernel: its clock, its source of chance, the modem and the interrupt controller.
 * The kernel calls these in the middle of its work, so none may call back into it before returning.
 */
export interface Platform {
  /** Time on the fleet's timeline. */
  readonly nowUs: number;
  randomUint32(): number;
  record(event: DeviceEvent): void;
  /** On CONNECTING the modem should try for a link, and call `Kernel.linkChanged` once it has one. */
  networkStatusChanged(status: NetworkStatus): void;
  /** Answer with `Kernel.deliverConfigReply`, or never. */
  sendConfigRequest(channel: number, keys: readonly ConfigKey[]): void;
  /** Answer with `Kernel.deliverHttpReply`, or never. */
  sendHttpRequest(channel: number, request: HttpMessage): void;
  /** A byte stream has something for `Kernel.carryBytes`. */
  bytesWaiting(channel: number): void;
  /** There is a message for `Kernel.takeLogMessage`. */
  logWritten(): void;
  /** An IRQ has become pending. Call `Kernel.takeInterrupt` when its handler runs. */
  interruptPended(irq: number): void;
}
