import { ok } from './application';
import { ChannelType } from './header';
import { connect } from './networks';

export const CHANNEL_TAG = 0xfeed_0002;

/** An MvOpenChannelParams. By default it is for a byte stream, with 512 bytes each way. */
export function channelParams(app, network, changes = {}) {
  const {
    version = 1,
    centerHandle = network.center.handle,
    tag = CHANNEL_TAG,
    networkHandle = network.handle,
    receiveSize = 512,
    receive = app.allocate(receiveSize, 512),
    sendSize = 512,
    send = app.allocate(sendSize, 512),
    type = ChannelType.OPAQUEBYTES,
    endpoint = '',
    endpointAt = app.string(endpoint),
  } = changes;
  return app.struct({
    0: version,
    4: centerHandle,
    8: tag,
    12: networkHandle,
    16: receive,
    20: receiveSize,
    24: send,
    28: sendSize,
    32: type,
    36: endpointAt,
    40: endpoint.length,
  });
}

export function openChannel(app, changes = {}, network = connect(app)) {
  const [params, handleAt] = [channelParams(app, network, changes), app.out()];
  ok(app.mv.mvOpenChannel(params, handleAt));
  return {
    handle: app.u32(handleAt),
    handleAt,
    receive: app.u32(params + 16),
    send: app.u32(params + 24),
    network,
    center: network.center,
  };
}

export function closeChannel(app, channel) {
  ok(app.mv.mvCloseChannel(channel.handleAt));
}

export function openAndClose(app, network, times) {
  for (let count = 0; count < times; count++) closeChannel(app, openChannel(app, {}, network));
}

export function closureReason(app, channel) {
  const out = app.out();
  ok(app.mv.mvGetChannelClosureReason(channel.handle, out));
  return app.u32(out);
}
