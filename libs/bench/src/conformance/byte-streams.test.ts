import { Application, BLANK, MILLISECOND_US, ok } from '../testing/application';
import { consume, delivered, freeSpace, peek, streamHolding, write } from '../testing/byte-streams';
import { CHANNEL_TAG, openChannel } from '../testing/channels';
import { EventType, Status } from '../testing/header';

const { CHANNELDATAREADABLE, CHANNELDATAWRITESPACE } = EventType;

/** Every byte value, in a sequence that does not repeat within any buffer. */
function pattern(length) {
  return String.fromCharCode(
    ...Array.from({ length }, (_, index) => (index * 7 + Math.floor(index / 251)) % 256),
  );
}

it('frees send space only as time passes, and announces it', () => {
  const app = new Application();
  const channel = openChannel(app, { endpoint: 'log' });
  write(app, channel, 'hello');
  expect(freeSpace(app, channel)).toBe(507);
  expect(app.mv.sentBytes(channel.handle)).toHaveLength(0);
  expect(channel.center.take()).toEqual([]);
  expect(delivered(app, channel)).toBe('hello');
  expect(freeSpace(app, channel)).toBe(512);
  expect(channel.center.take()).toMatchObject([{ type: CHANNELDATAWRITESPACE, tag: CHANNEL_TAG }]);
});

it('announces data when it arrives in the receive buffer', () => {
  const app = new Application();
  const channel = openChannel(app, { endpoint: 'echo' });
  write(app, channel, 'hello');
  expect(peek(app, channel)).toBe('');
  app.settle();
  expect(channel.center.takeTypes().toSorted()).toEqual([CHANNELDATAREADABLE, CHANNELDATAWRITESPACE]);
  expect(app.text(channel.receive, 5)).toBe('hello');
});

it('repeats DATAREADABLE after each completed read that leaves data, and not after the last', () => {
  const app = new Application();
  const channel = streamHolding(app, 'hello');
  const after = (step) => {
    step();
    app.settle();
    return channel.center.takeTypes();
  };
  expect(after(() => peek(app, channel))).toEqual([]);
  expect(after(() => consume(app, channel, 2))).toEqual([CHANNELDATAREADABLE]);
  expect(after(() => consume(app, channel, 2))).toEqual([CHANNELDATAREADABLE]);
  expect(after(() => consume(app, channel, 1))).toEqual([]);
});

it('wraps to the start of the send buffer', () => {
  const app = new Application();
  const channel = openChannel(app);
  write(app, channel, 'a'.repeat(510));
  app.settle();
  write(app, channel, 'wxyz');
  expect(app.text(channel.send + 510, 2) + app.text(channel.send, 2)).toBe('wxyz');
  expect(delivered(app, channel)).toBe(`${'a'.repeat(510)}wxyz`);
});

it('wraps to the start of the receive buffer, and serves wrapped data in two reads', () => {
  const app = new Application();
  const receive = app.allocate(9);
  const channel = streamHolding(app, 'abcdef', { receive, receiveSize: 8 });
  consume(app, channel, 5);
  write(app, channel, 'ghijk');
  app.settle();
  expect(peek(app, channel)).toBe('fgh');
  consume(app, channel, 3);
  expect(peek(app, channel)).toBe('ijk');
  expect(app.text(receive, 3) + app.text(receive + 8, 1)).toBe(`ijk${BLANK}`);
});

it('holds data back while the receive buffer is full, and lets in as much as is consumed', () => {
  const app = new Application();
  const channel = streamHolding(app, 'abcdefghijkl', { receiveSize: 8 });
  expect(peek(app, channel)).toBe('abcdefgh');
  consume(app, channel, 2);
  app.settle();
  expect(app.text(channel.receive, 8)).toBe('ijcdefgh');
});

it('stalls the writer of an echo that nobody reads', () => {
  const app = new Application();
  const channel = openChannel(app, { endpoint: 'echo', receiveSize: 16 });
  const [data, out] = [app.string(pattern(512)), app.out()];
  for (let round = 0; round < 20; round++) {
    ok(app.mv.mvWriteChannelStream(channel.handle, data, 512, out));
    app.settle();
  }
  expect(freeSpace(app, channel)).toBe(0);
  expect(peek(app, channel)).toBe(pattern(16));
});

it.each([
  { receiveSize: 37, writeMax: 300, readMax: 23 },
  { receiveSize: 512, writeMax: 700, readMax: 512 },
  { receiveSize: 2000, writeMax: 97, readMax: 61 },
])('echoes 5,000 bytes with none lost or reordered: %j', ({ receiveSize, writeMax, readMax }) => {
  const app = new Application();
  const channel = openChannel(app, { endpoint: 'echo', receiveSize });
  const text = pattern(5000);
  const [data, out] = [app.string(text), app.out()];
  let [written, echoed] = [0, ''];
  for (let step = 0; step < 2000 && echoed.length < text.length; step++) {
    const length = Math.min(writeMax, text.length - written);
    ok(app.mv.mvWriteChannelStream(channel.handle, data + written, length, out));
    written += app.u32(out);
    app.mv.advance(25 * MILLISECOND_US);
    const part = peek(app, channel).slice(0, readMax);
    consume(app, channel, part.length);
    echoed += part;
  }
  expect(echoed).toBe(text);
  expect(delivered(app, channel)).toBe(text);
  expect(peek(app, channel)).toBe('');
});

it('serves what had arrived before a disconnection, but refuses writes', () => {
  const app = new Application();
  const channel = streamHolding(app, 'hello');
  write(app, channel, ' in flight');
  app.mv.dropNetwork();
  app.settle();
  expect(app.mv.mvWriteChannel(channel.handle, app.string('a'), 1, app.out())).toBe(Status.CHANNELCLOSED);
  expect(peek(app, channel)).toBe('hello');
  consume(app, channel, 3);
  expect(peek(app, channel)).toBe('lo');
  consume(app, channel, 2);
  expect(app.mv.mvReadChannel(channel.handle, app.out(), app.out())).toBe(Status.CHANNELCLOSED);
});
