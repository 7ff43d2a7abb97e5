import { codesOf, NETWORK_STATUSES, Reason } from '@fleet-twin/events';
import { disconnectChannel } from './channel-closure';
import { type DeviceState, type Source } from './device-state';
import { appended, byHandle, without } from './lists';
import { updateLink } from './link';
import { inRam } from './memory';
import { Status } from './status';
import { MvRequestNetworkParams as Params, STRUCT_VERSION } from './structs';

const NETWORK_HANDLES_MAX = 128;

const NetworkStatus = codesOf(NETWORK_STATUSES);

export function requestNetwork(device: DeviceState, params: number, handleOut: number): number {
  const { memory } = device;
  if (!inRam(params, Params.size) || !device.canWrite(handleOut, 4)) return Status.PARAMETERFAULT;
  if (memory.readUint32(params + Params.version) !== STRUCT_VERSION)
    return Status.UNSUPPORTEDSTRUCTUREVERSION;
  const center = byHandle(device.centers, memory.readUint32(params + Params.notificationHandle));
  if (!center || device.networks.length === NETWORK_HANDLES_MAX) return Status.PARAMETERFAULT;

  const handle = device.freeHandle(device.platform.randomUint32());
  const tag = memory.readUint32(params + Params.notificationTag);
  device.networks = appended(device.networks, { handle, center, tag });
  memory.writeUint32(handleOut, handle);
  device.record({ type: 'network.requested', handle, handles: device.networks.length });
  updateLink(device, (device.reasons | Reason.USINGNETWORK) & ~Reason.NEVERUSEDNETWORKAPI);
  return Status.OKAY;
}

export function getNetworkStatus(device: DeviceState, handle: number, statusOut: number): number {
  if (!device.canWrite(statusOut, 4)) return Status.PARAMETERFAULT;
  if (!byHandle(device.networks, handle)) return Status.INVALIDHANDLE;
  device.memory.writeUint32(statusOut, NetworkStatus[device.status]);
  return Status.OKAY;
}

export function releaseNetwork(device: DeviceState, handleAt: number): number {
  if (!device.canWrite(handleAt, 4)) return Status.PARAMETERFAULT;
  const network = byHandle(device.networks, device.memory.readUint32(handleAt));
  if (!network) return Status.INVALIDHANDLE;
  dropNetworkHandle(device, network);
  if (device.networks.length === 0) updateLink(device, device.reasons & ~Reason.USINGNETWORK);
  device.memory.writeUint32(handleAt, 0);
  return Status.OKAY;
}

/** The handle's channels die with it, even if the link stays up for another reason. */
export function dropNetworkHandle(device: DeviceState, network: Source): void {
  device.networks = without(device.networks, network);
  device.record({ type: 'network.released', handle: network.handle, handles: device.networks.length });
  for (const channel of device.channels) {
    if (channel.network === network) disconnectChannel(device, channel, 'NETWORKDISCONNECTED');
  }
}

export function getNetworkReasons(device: DeviceState, reasonsOut: number, handlesOut: number): number {
  if (!device.canWrite(reasonsOut, 4) || !device.canWrite(handlesOut, 4)) return Status.PARAMETERFAULT;
  device.memory.writeUint32(reasonsOut, device.reasons);
  device.memory.writeUint32(handlesOut, device.networks.length);
  return Status.OKAY;
}
