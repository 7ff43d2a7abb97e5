import { badPointers } from '../../testing/application';
import { openChannel } from '../../testing/channels';
import { ChannelType, ClosureReason } from '../../testing/header';
import { closedHandleCases, invalidHandleCases } from './channel-handle-cases';
import type { Cases } from './harness';

const { OPAQUEBYTES } = ChannelType;
const closeArgs = (app, handle) => [app.variable(handle)];
const reasonArgs = (app, handle) => [handle, app.out()];

function reasonAfter(happen, reason) {
  return (app, call) => {
    const [channel, out] = [openChannel(app), app.out()];
    happen(app.mv, channel);
    call(channel.handle, out);
    expect(app.u32(out)).toBe(reason);
  };
}

function killedWith(name) {
  return reasonAfter((mv, { handle }) => mv.killChannel(handle, name), ClosureReason[name]);
}

export const CLOSE_CHANNEL_CASES: Cases = {
  mvCloseChannel: {
    OKAY: {
      'the handle of an open channel is zeroed, and no notification follows': (app, call) => {
        const { handleAt, center } = openChannel(app);
        call(handleAt);
        app.settle();
        expect(app.u32(handleAt)).toBe(0);
        expect(center.take()).toEqual([]);
      },
      'the handle of a dead channel is zeroed': (app, call) => {
        const { handle, handleAt } = openChannel(app);
        app.mv.killChannel(handle);
        call(handleAt);
        expect(app.u32(handleAt)).toBe(0);
      },
    },
    PARAMETERFAULT: {
      'the handle pointer is outside RAM': (app, call) => {
        for (const bad of badPointers()) call(bad);
      },
    },
    INVALIDHANDLE: invalidHandleCases(OPAQUEBYTES, closeArgs),
    CHANNELCLOSED: closedHandleCases(OPAQUEBYTES, closeArgs),
  },

  mvGetChannelClosureReason: {
    OKAY: {
      'an open channel gives NONE': reasonAfter(() => {}, ClosureReason.NONE),
      'a close by the server gives CHANNELCLOSEDBYSERVER': killedWith('CHANNELCLOSEDBYSERVER'),
      'a reset gives CHANNELRESETBYSERVER': killedWith('CHANNELRESETBYSERVER'),
      'an error on the connection gives CONNECTIONTERMINATED': killedWith('CONNECTIONTERMINATED'),
      'an end without a cause gives UNEXPECTEDLYTERMINATED': killedWith('UNEXPECTEDLYTERMINATED'),
      'a dropped network gives NETWORKDISCONNECTED': reasonAfter(
        (mv) => mv.dropNetwork(),
        ClosureReason.NETWORKDISCONNECTED,
      ),
      'a released network gives NETWORKDISCONNECTED': reasonAfter(
        (mv, { network }) => mv.mvReleaseNetwork(network.handleAt),
        ClosureReason.NETWORKDISCONNECTED,
      ),
    },
    PARAMETERFAULT: {
      'the reason pointer is outside RAM': (app, call) => {
        const { handle } = openChannel(app);
        for (const bad of badPointers()) call(handle, bad);
      },
    },
    INVALIDHANDLE: {
      ...invalidHandleCases(OPAQUEBYTES, reasonArgs),
      ...closedHandleCases(OPAQUEBYTES, reasonArgs),
    },
  },
};
