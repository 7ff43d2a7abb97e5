import { ApplicationCrash } from '../index';
import { Application, BLANK } from '../testing/application';
import { write } from '../testing/byte-streams';
import { closeChannel, closureReason, openChannel } from '../testing/channels';
import { ChannelType, ClosureReason, EventType, NetworkReason, Status } from '../testing/header';
import { awaitConnection, networkReasons } from '../testing/networks';

const closedChannels = (app) =>
  app.mv.events.filter(({ type }) => type === 'channel.closed').map(({ channel }) => channel);

it.each(['OPAQUEBYTES', 'HTTP', 'CONFIGFETCH'])('protects the send buffer of an open %s channel', (type) => {
  const app = new Application();
  const { send } = openChannel(app, { type: ChannelType[type] });
  expect(() => app.mv.memory.write(send + 100, [1])).toThrow(ApplicationCrash);
});

it.each([
  ['its first byte', 0, 1],
  ['its last byte', 511, 1],
  ['a range that runs into it', -1, 2],
  ['a range that surrounds it', -1, 514],
])('crashes on a write to the send buffer at %s', (_, offset, length) => {
  const app = new Application();
  const { send } = openChannel(app);
  expect(() => app.mv.memory.write(send + offset, new Uint8Array(length))).toThrow(ApplicationCrash);
});

it('leaves the bytes on either side of the send buffer writable', () => {
  const app = new Application();
  const send = app.allocate(1536, 512) + 512;
  openChannel(app, { send });
  for (const address of [send - 1, send + 512]) {
    app.mv.memory.write(address, [9]);
    expect([...app.bytes(address, 1)]).toEqual([9]);
  }
});

it('closes every channel and sets APPLICATIONERROR when the application crashes', () => {
  const app = new Application();
  const first = openChannel(app);
  const second = openChannel(app, {}, first.network);
  expect(() => app.mv.memory.write(first.send, [1])).toThrow(ApplicationCrash);
  expect(closedChannels(app).toSorted()).toEqual([first.handle, second.handle].toSorted());
  expect(networkReasons(app).reasons & NetworkReason.APPLICATIONERROR).toBe(NetworkReason.APPLICATIONERROR);
  expect(networkReasons(app).handles).toBe(0);
  expect(() => app.mv.memory.write(second.send, [1])).not.toThrow();
});

it('forgets every channel when the device restarts', () => {
  const app = new Application();
  const { handle, send } = openChannel(app);
  app.mv.inject({ kind: 'power-cut', for: '1s' });
  awaitConnection(app);
  expect(app.mv.mvGetChannelClosureReason(handle, app.out())).toBe(Status.INVALIDHANDLE);
  expect(() => app.mv.memory.write(send, [1])).not.toThrow();
});

it('wipes the whole send buffer on closing, and no more, and lifts the protection', () => {
  const app = new Application();
  const send = app.allocate(1025, 512);
  const channel = openChannel(app, { send, sendSize: 1024 });
  write(app, channel, 'secret');
  expect(app.text(send, 6)).toBe('secret');
  closeChannel(app, channel);
  expect(app.text(send, 1025)).toBe('\0'.repeat(1024) + BLANK);
  app.mv.memory.write(send, [9]);
  expect([...app.bytes(send, 1)]).toEqual([9]);
});

it('keeps the send buffer of a dead channel protected until the application closes it', () => {
  const app = new Application();
  const { handle, send } = openChannel(app);
  app.mv.killChannel(handle);
  expect(() => app.mv.memory.write(send, [1])).toThrow(ApplicationCrash);
});

it('wipes the send buffer of a dead channel on closing', () => {
  const app = new Application();
  const channel = openChannel(app);
  write(app, channel, 'secret');
  app.mv.killChannel(channel.handle);
  closeChannel(app, channel);
  expect(app.bytes(channel.send, 512)).toEqual(Buffer.alloc(512));
});

it('announces the death of a channel once, and keeps its first reason through an outage', () => {
  const app = new Application();
  const channel = openChannel(app, { tag: 7 });
  app.mv.killChannel(channel.handle, 'CHANNELCLOSEDBYSERVER');
  app.mv.dropNetwork();
  app.mv.restoreNetwork();
  awaitConnection(app);
  expect(channel.center.take().filter(({ tag }) => tag === 7)).toMatchObject([
    { type: EventType.CHANNELNOTCONNECTED },
  ]);
  expect(closureReason(app, channel)).toBe(ClosureReason.CHANNELCLOSEDBYSERVER);
});

it('does not bring a channel back when the network returns', () => {
  const app = new Application();
  const { handle } = openChannel(app);
  app.mv.dropNetwork();
  app.mv.restoreNetwork();
  awaitConnection(app);
  expect(app.mv.mvWriteChannel(handle, app.string('a'), 1, app.out())).toBe(Status.CHANNELCLOSED);
});
