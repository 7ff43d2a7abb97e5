import { badPointers } from '../../testing/application';
import { consume, delivered, freeSpace, peek, streamHolding, write } from '../../testing/byte-streams';
import { openChannel } from '../../testing/channels';
import { ChannelType, RAM_END } from '../../testing/header';
import { handleFailures } from './channel-handle-cases';
import type { Cases } from './harness';

const { OPAQUEBYTES } = ChannelType;
const READ_FAILURES = handleFailures(OPAQUEBYTES, (app, handle) => [handle, app.out(), app.out()]);

/** Writes `text` after `earlier`, and checks the number that comes back and what the far end gets. */
function writing({ earlier = '', text, reports, takes }) {
  return (app, call) => {
    const [channel, out] = [openChannel(app), app.out()];
    write(app, channel, earlier);
    call(channel.handle, app.string(text), text.length, out);
    expect(app.u32(out)).toBe(reports);
    expect(delivered(app, channel)).toBe(earlier + takes);
  };
}

/** The two writes differ only in what they do with data that does not fit. */
const WRITE_FAILURES = {
  ...handleFailures(OPAQUEBYTES, (app, handle) => [handle, app.string('abc'), 3, app.out()]),
  PARAMETERFAULT: {
    'the data is outside RAM, and nothing is sent': (app, call) => {
      const channel = openChannel(app);
      for (const bad of badPointers()) call(channel.handle, bad, 4, app.out());
      expect(delivered(app, channel)).toBe('');
      expect(channel.center.take()).toEqual([]);
    },
    'the out pointer is outside RAM, and there is no data to take': (app, call) => {
      const { handle } = openChannel(app);
      for (const bad of badPointers()) call(handle, app.string(''), 0, bad);
    },
  },
  LATEFAULT: {
    'the out pointer is outside RAM, but the data has been taken': (app, call) => {
      const channel = openChannel(app);
      call(channel.handle, app.string('abc'), 3, RAM_END);
      expect(freeSpace(app, channel)).toBe(509);
      expect(delivered(app, channel)).toBe('abc');
    },
  },
};

const [A_500, B_12] = ['a'.repeat(500), 'b'.repeat(12)];

export const BYTE_STREAM_CASES: Cases = {
  mvReadChannel: {
    OKAY: {
      'it points into the receive buffer, and consumes nothing': (app, call) => {
        const [channel, pointerOut, lengthOut] = [streamHolding(app, 'hello'), app.out(), app.out()];
        call(channel.handle, pointerOut, lengthOut);
        expect([app.u32(pointerOut), app.u32(lengthOut)]).toEqual([channel.receive, 5]);
        expect(peek(app, channel)).toBe('hello');
      },
      'nothing has arrived, so the length is 0': (app, call) => {
        const lengthOut = app.out();
        call(openChannel(app).handle, app.out(), lengthOut);
        expect(app.u32(lengthOut)).toBe(0);
      },
      'the channel is dead, but data had arrived': (app, call) => {
        const [{ handle }, pointerOut, lengthOut] = [streamHolding(app, 'hello'), app.out(), app.out()];
        app.mv.killChannel(handle);
        call(handle, pointerOut, lengthOut);
        expect(app.text(app.u32(pointerOut), app.u32(lengthOut))).toBe('hello');
      },
    },
    PARAMETERFAULT: {
      'the place for the pointer is outside RAM': (app, call) => {
        const { handle } = streamHolding(app, 'hello');
        for (const bad of badPointers()) call(handle, bad, app.out());
      },
      'the length pointer is outside RAM': (app, call) => {
        const { handle } = streamHolding(app, 'hello');
        for (const bad of badPointers()) call(handle, app.out(), bad);
      },
    },
    INVALIDHANDLE: READ_FAILURES.INVALIDHANDLE,
    CHANNELCLOSED: {
      ...READ_FAILURES.CHANNELCLOSED,
      'the channel is dead, and all that had arrived is consumed': (app, call) => {
        const channel = streamHolding(app, 'hello');
        app.mv.killChannel(channel.handle);
        consume(app, channel, 5);
        call(channel.handle, app.out(), app.out());
      },
    },
  },

  mvReadChannelComplete: {
    OKAY: {
      'part of the data is consumed, and the rest is read next': (app, call) => {
        const channel = streamHolding(app, 'hello');
        call(channel.handle, 2);
        expect(peek(app, channel)).toBe('llo');
      },
      'all of the data is consumed': (app, call) => {
        const channel = streamHolding(app, 'hello');
        call(channel.handle, 5);
        expect(peek(app, channel)).toBe('');
      },
      'the channel is dead, but data had arrived': (app, call) => {
        const channel = streamHolding(app, 'hello');
        app.mv.killChannel(channel.handle);
        call(channel.handle, 4);
        expect(peek(app, channel)).toBe('o');
      },
    },
    ...handleFailures(OPAQUEBYTES, (_, handle) => [handle, 0]),
  },

  mvWriteChannel: {
    OKAY: {
      'it reports the space that is left': writing({ text: 'abc', reports: 509, takes: 'abc' }),
      'the data fills the buffer exactly': writing({ earlier: A_500, text: B_12, reports: 0, takes: B_12 }),
      'a length of 0 only asks for the free space': writing({
        earlier: A_500,
        text: '',
        reports: 12,
        takes: '',
      }),
    },
    INVALIDBUFFERSIZE: {
      'one byte too many: none is taken, and the free space is reported': writing({
        earlier: A_500,
        text: `${B_12}c`,
        reports: 12,
        takes: '',
      }),
      'the data is larger than the whole buffer': writing({ text: 'a'.repeat(513), reports: 512, takes: '' }),
    },
    ...WRITE_FAILURES,
  },

  mvWriteChannelStream: {
    OKAY: {
      'all of the data fits': writing({ text: 'abc', reports: 3, takes: 'abc' }),
      'it takes the part that fits': writing({ earlier: A_500, text: `${B_12}c`, reports: 12, takes: B_12 }),
      'the buffer is full, so it takes nothing': writing({
        earlier: A_500 + B_12,
        text: 'c',
        reports: 0,
        takes: '',
      }),
    },
    ...WRITE_FAILURES,
    PARAMETERFAULT: {
      ...WRITE_FAILURES.PARAMETERFAULT,
      'the out pointer is outside RAM, and the buffer has no room': (app, call) => {
        const channel = openChannel(app);
        write(app, channel, A_500 + B_12);
        call(channel.handle, app.string('c'), 1, RAM_END);
      },
    },
  },
};
