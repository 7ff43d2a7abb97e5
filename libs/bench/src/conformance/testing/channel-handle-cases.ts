import { closeChannel, openAndClose, openChannel } from '../../testing/channels';
import { ChannelType } from '../../testing/header';

// Every call on a channel treats its handle alike. `argsFor(app, handle)` gives a call's arguments, all good
// but for the handle.

/** Opens a channel and closes it, and then `later` more. */
function closedHandle(app, type, later) {
  const channel = openChannel(app, { type });
  closeChannel(app, channel);
  // The first open must stop counting against the rate.
  app.settle();
  openAndClose(app, channel.network, later);
  return channel.handle;
}

export function invalidHandleCases(type, argsFor) {
  return {
    'the handle is 0': (app, call) => {
      openChannel(app, { type });
      call(...argsFor(app, 0));
    },
    'the handle was never given out': (app, call) => {
      call(...argsFor(app, (openChannel(app, { type }).handle ^ 0x5555_5555) >>> 0));
    },
    "the handle is a network's or a center's": (app, call) => {
      const { network, center } = openChannel(app, { type });
      for (const { handle } of [network, center]) call(...argsFor(app, handle));
    },
    'the handle was closed before the last eight': (app, call) => {
      call(...argsFor(app, closedHandle(app, type, 8)));
    },
  };
}

export function wrongTypeCases(type, argsFor) {
  const others = ['OPAQUEBYTES', 'HTTP', 'CONFIGFETCH'].filter((name) => ChannelType[name] !== type);
  return Object.fromEntries(
    others.map((name) => [
      `the channel's type is ${name}`,
      (app, call) => call(...argsFor(app, openChannel(app, { type: ChannelType[name] }).handle)),
    ]),
  );
}

export function closedHandleCases(type, argsFor) {
  return {
    'the handle is a copy of the last one closed': (app, call) => {
      call(...argsFor(app, closedHandle(app, type, 0)));
    },
    'the handle is a copy of the eighth last one closed': (app, call) => {
      call(...argsFor(app, closedHandle(app, type, 7)));
    },
  };
}

function deadChannelCases(type, argsFor) {
  return {
    'the server has reset the channel': (app, call) => {
      const { handle } = openChannel(app, { type });
      app.mv.killChannel(handle);
      call(...argsFor(app, handle));
    },
    'the network has dropped': (app, call) => {
      const { handle } = openChannel(app, { type });
      app.mv.dropNetwork();
      call(...argsFor(app, handle));
    },
  };
}

/** For a call that needs a live channel of one type. */
export function handleFailures(type, argsFor) {
  return {
    INVALIDHANDLE: { ...invalidHandleCases(type, argsFor), ...wrongTypeCases(type, argsFor) },
    CHANNELCLOSED: { ...closedHandleCases(type, argsFor), ...deadChannelCases(type, argsFor) },
  };
}
