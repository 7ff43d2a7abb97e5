import { type Labels, Reason } from '@fleet-twin/events';
import { freeChannel } from './channel-closure';
import type { DeviceState } from './device-state';
import { NONE } from './lists';
import { updateLink } from './link';
import { dropNetworkHandle } from './network';
import { closeCenter } from './notifications';

export interface Boot {
  /** Why Microvisor starts. */
  readonly after: 'power-on' | 'crash' | 'update';
  readonly hasApplication: boolean;
  readonly labels?: Labels | undefined;
}

const BOOT_REASONS = { 'power-on': Reason.COLDBOOTCONNECTION, crash: Reason.KERNELERROR, update: 0 };

/** The kernel must be new, or shut down. */
export function boot(device: DeviceState, { after, hasApplication, labels }: Boot): void {
  device.boot++;
  device.seq = 0;
  device.bootedAtUs = device.platform.nowUs;
  device.record({ type: 'device.booted' }, labels);
  updateLink(device, Reason.RTCNOTSET | BOOT_REASONS[after] | applicationReasons(hasApplication));
}

/** A real device says nothing as it dies. This one reports what it loses, so that its twin stays true. */
export function shutDown(
  device: DeviceState,
  cause: 'device.powered-off' | 'kernel.crashed' | 'update.installed',
): void {
  device.record({ type: cause });
  endApplication(device);
  updateLink(device, 0);
  device.wallOffsetUs = undefined;
  device.loggingDisabled = false;
  device.recent.forgetOpens();
}

/** Microvisor itself keeps running: the link, both clocks and the boot number carry on. */
export function crashApplication(device: DeviceState): void {
  device.record({ type: 'application.crashed' });
  endApplication(device);
  restartWith(device, Reason.APPLICATIONERROR | applicationReasons(true));
}

/** Makes room for another application, as loading one from a debugger does. */
export function clearApplication(device: DeviceState, hasApplication = true): void {
  endApplication(device);
  restartWith(device, applicationReasons(hasApplication), Reason.NOAPPLICATIONCODE);
}

/** On an order from outside, and so without an error. */
export function restartApplication(device: DeviceState, hasApplication: boolean): void {
  device.record({ type: 'application.restarted' });
  clearApplication(device, hasApplication);
}

/** Puts the update that was being fetched in the place of the application. */
export function replaceApplication(device: DeviceState, hasApplication: boolean, labels: Labels): void {
  device.record({ type: 'update.installed' }, labels);
  endApplication(device);
  restartWith(device, applicationReasons(hasApplication), Reason.FETCHINGUPDATE | Reason.NOAPPLICATIONCODE);
}

function applicationReasons(hasApplication: boolean): number {
  return Reason.NEVERUSEDNETWORKAPI | (hasApplication ? 0 : Reason.NOAPPLICATIONCODE);
}

function restartWith(device: DeviceState, added: number, ended = 0): void {
  updateLink(device, (device.reasons & ~(Reason.USINGNETWORK | ended)) | added);
}

/** Takes back all that the application holds. The caller sets the reasons. */
function endApplication(device: DeviceState): void {
  for (const channel of device.channels) freeChannel(device, channel, 'UNEXPECTEDLYTERMINATED');
  for (const center of device.centers) closeCenter(device, center);
  for (const network of device.networks) dropNetworkHandle(device, network);
  device.pendingIrqs = NONE;
  device.log = undefined;
  device.recent.forgetClosed();
  device.memory.wipeAll();
}
