import { closeChannel, openChannel } from '../../testing/channels';
import { handleFailures } from './channel-handle-cases';

/** For a call that reads a reply. `sending(app)` gives a channel whose request is on its way. */
export function awaitedReplyFailures(type, sending, argsFor) {
  const { INVALIDHANDLE, CHANNELCLOSED } = handleFailures(type, argsFor);
  return {
    INVALIDHANDLE,
    RESPONSENOTPRESENT: {
      'no request has been sent': (app, call) => call(...argsFor(app, openChannel(app, { type }).handle)),
      'the reply is still on its way': (app, call) => call(...argsFor(app, sending(app).handle)),
    },
    CHANNELCLOSED: {
      ...CHANNELCLOSED,
      'the channel died before the reply came': (app, call) => {
        const { handle } = sending(app);
        app.mv.killChannel(handle);
        app.settle();
        call(...argsFor(app, handle));
      },
      'the application closed the channel after the reply came': (app, call) => {
        const channel = sending(app);
        app.settle();
        closeChannel(app, channel);
        call(...argsFor(app, channel.handle));
      },
    },
  };
}
