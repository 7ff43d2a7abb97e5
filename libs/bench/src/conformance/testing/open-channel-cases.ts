import { badPointers, MILLISECOND_US, ok, SECOND_US } from '../../testing/application';
import { freeSpace } from '../../testing/byte-streams';
import { IRQ } from '../../testing/centers';
import { channelParams, closeChannel, openAndClose, openChannel } from '../../testing/channels';
import { ChannelType } from '../../testing/header';
import { awaitConnection, connect, requestNetwork } from '../../testing/networks';
import type { Cases } from './harness';

const { OPAQUEBYTES, MQTT, HTTP, CONFIGFETCH } = ChannelType;
const EVERY_TYPE = [OPAQUEBYTES, HTTP, CONFIGFETCH];

/** Tries each set of changes on a connected device. Accepted or refused, none may bring a notification. */
function opening(changesOf) {
  return (app, call) => {
    const network = connect(app);
    for (const changes of changesOf(app, network)) {
      call(channelParams(app, network, changes), app.out());
      app.settle();
    }
    expect(network.center.take()).toEqual([]);
  };
}

function openChannels(app, network, count) {
  return Array.from({ length: count }, () => openChannel(app, {}, network));
}

function skewed(app, bytes) {
  return app.allocate(1024, 512) + bytes;
}

export const OPEN_CHANNEL_CASES: Cases = {
  mvOpenChannel: {
    OKAY: {
      'the channel gets a handle, and its whole send buffer is free at once': (app, call) => {
        const out = app.out();
        call(channelParams(app, connect(app), { sendSize: 1536 }), out);
        expect(freeSpace(app, { handle: app.u32(out) })).toBe(1536);
      },
      'every type takes an empty endpoint, even with a null pointer': opening(() =>
        EVERY_TYPE.map((type) => ({ type, endpointAt: 0 })),
      ),
      'a byte stream takes the endpoints log and echo': opening(() => [
        { endpoint: 'log' },
        { endpoint: 'echo' },
      ]),
      "a byte stream's receive buffer is small and unaligned": opening((app) => [
        { receive: skewed(app, 3), receiveSize: 16 },
      ]),
      'the fourth channel gets a handle of its own': (app, call) => {
        const [network, out] = [connect(app), app.out()];
        const others = openChannels(app, network, 3);
        call(channelParams(app, network), out);
        expect(new Set([...others.map(({ handle }) => handle), app.u32(out)]).size).toBe(4);
      },
      'it is the eighth open in one second': (app, call) => {
        const network = connect(app);
        openAndClose(app, network, 7);
        call(channelParams(app, network), app.out());
      },
      'it is the ninth open, one second after the other eight': (app, call) => {
        const network = connect(app);
        openAndClose(app, network, 8);
        app.mv.advance(SECOND_US);
        call(channelParams(app, network), app.out());
      },
      'the buffers are those of a channel that was closed': (app, call) => {
        const channel = openChannel(app);
        closeChannel(app, channel);
        call(
          channelParams(app, channel.network, { send: channel.send, receive: channel.receive }),
          app.out(),
        );
      },
    },
    PARAMETERFAULT: {
      'the params are outside RAM': (app, call) => {
        connect(app);
        for (const bad of badPointers()) call(bad, app.out());
      },
      'the handle pointer is outside RAM, and no channel is used up': (app, call) => {
        const network = connect(app);
        for (const bad of badPointers()) call(channelParams(app, network), bad);
        openChannels(app, network, 4);
      },
      'the receive buffer is outside RAM': opening(() =>
        badPointers(512).map((receive) => ({ receive, receiveSize: 1024 })),
      ),
      'the send buffer is outside RAM': opening(() =>
        badPointers(512).map((send) => ({ send, sendSize: 1024 })),
      ),
      'the endpoint is outside RAM': opening(() =>
        badPointers().map((endpointAt) => ({ endpoint: 'echo', endpointAt })),
      ),
    },
    UNSUPPORTEDSTRUCTUREVERSION: {
      'the version is not 1': opening(() => [{ version: 0 }, { version: 2 }]),
    },
    INVALIDHANDLE: {
      "the center's handle is 0, or of another kind": opening((_, network) => [
        { centerHandle: 0 },
        { centerHandle: network.handle },
      ]),
      "the network's handle is 0, or of another kind": opening((_, { center }) => [
        { networkHandle: 0 },
        { networkHandle: center.handle },
      ]),
      "the network's handle is passed by pointer": opening((_, { handleAt }) => [
        { networkHandle: handleAt },
      ]),
      'the network has been released': opening((app, { center }) => {
        const { handle, handleAt } = requestNetwork(app, center);
        ok(app.mv.mvReleaseNetwork(handleAt));
        return [{ networkHandle: handle }];
      }),
      'the center has been closed': opening((app, { center }) => {
        ok(app.mv.mvCloseNotifications(center.handleAt));
        return [{}];
      }),
    },
    INVALIDBUFFERALIGNMENT: {
      'the send buffer of any type is not aligned to 512': opening((app) =>
        EVERY_TYPE.map((type) => ({ type, send: skewed(app, 256) })),
      ),
      'an HTTP receive buffer is not aligned to 512': opening((app) => [
        { type: HTTP, receive: skewed(app, 256) },
      ]),
      'a config receive buffer is not aligned to 512': opening((app) => [
        { type: CONFIGFETCH, receive: skewed(app, 256) },
      ]),
    },
    INVALIDBUFFERSIZE: {
      'the send buffer of any type is not a multiple of 512 bytes': opening(() =>
        EVERY_TYPE.flatMap((type) => [256, 511, 513].map((sendSize) => ({ type, sendSize }))),
      ),
      'an HTTP receive buffer is not a multiple of 512 bytes': opening(() => [
        { type: HTTP, receiveSize: 768 },
      ]),
      'a config receive buffer is not a multiple of 512 bytes': opening(() => [
        { type: CONFIGFETCH, receiveSize: 768 },
      ]),
      'the send buffer is empty': opening(() => [{ sendSize: 0 }]),
    },
    UNKNOWNCHANNELTYPE: {
      'the header has no such type': opening(() => [{ type: 4 }, { type: 0xffff_ffff }]),
      'the type is MQTT': opening(() => [{ type: MQTT }]),
    },
    UNKNOWNCHANNELENDPOINT: {
      'nothing has that name': opening(() => EVERY_TYPE.map((type) => ({ type, endpoint: 'echoes' }))),
      'the endpoint is for byte streams only': opening(() =>
        [HTTP, CONFIGFETCH].flatMap((type) => ['log', 'echo'].map((endpoint) => ({ type, endpoint }))),
      ),
    },
    NETWORKNOTCONNECTED: {
      'the device is still connecting after its boot': (app, call) => {
        call(channelParams(app, requestNetwork(app)), app.out());
      },
      'the network has dropped, and the same params work once it is back': (app, call) => {
        const params = channelParams(app, connect(app));
        app.mv.dropNetwork();
        call(params, app.out());
        app.mv.restoreNetwork();
        awaitConnection(app);
        ok(app.mv.mvOpenChannel(params, app.out()));
      },
    },
    TOOMANYCHANNELS: {
      'a fifth channel is refused until one closes': (app, call) => {
        const network = connect(app);
        const [[first], params] = [openChannels(app, network, 4), channelParams(app, network)];
        call(params, app.out());
        closeChannel(app, first);
        ok(app.mv.mvOpenChannel(params, app.out()));
      },
      'the other four are on another network handle': opening((app, { center }) => {
        openChannels(app, requestNetwork(app, center), 4);
        return [{}];
      }),
    },
    RATELIMITED: {
      'it is the ninth open, 1 µs short of a second after the other eight': opening((app, network) => {
        openAndClose(app, network, 8);
        app.mv.advance(SECOND_US - 1);
        return [{}];
      }),
      'the second slides, so only the opens that are old enough stop counting': opening((app, network) => {
        openAndClose(app, network, 3);
        app.mv.advance(600 * MILLISECOND_US);
        openAndClose(app, network, 5);
        app.mv.advance(600 * MILLISECOND_US);
        openAndClose(app, network, 3);
        return [{}];
      }),
    },
    UNAVAILABLE: {
      'it is called in an interrupt handler, and the same params work outside it': (app, call) => {
        const params = channelParams(app, requestNetwork(app));
        app.mv.onInterrupt(IRQ, () => call(params, app.out()));
        awaitConnection(app);
        ok(app.mv.mvOpenChannel(params, app.out()));
      },
    },
  },
};
