import { Application, ok, SECOND_US } from '../testing/application';
import { IRQ, openCenter } from '../testing/centers';
import { openChannel } from '../testing/channels';
import { EventType } from '../testing/header';
import { awaitConnection, connect, CONNECT_US, NETWORK_TAG, requestNetwork } from '../testing/networks';

/** Has one record posted for each tag, by opening a channel that the server then resets. */
function post(app, network, ...tags) {
  for (const tag of tags) {
    const { handle, handleAt } = openChannel(app, { tag }, network);
    app.mv.killChannel(handle);
    ok(app.mv.mvCloseChannel(handleAt));
  }
}

const tagsIn = (center, slots) => Array.from({ length: slots }, (_, slot) => center.record(slot).tag);
const overruns = (app) => app.mv.events.filter(({ type }) => type === 'notification.overrun');

it('writes a record as 16 little-endian bytes at the start of the ring: time, type and tag', () => {
  const app = new Application();
  const { center } = requestNetwork(app, openCenter(app), 0xa1b2_c3d4);
  awaitConnection(app);
  // 4.5 s is 0x44aa20 µs.
  expect(app.bytes(center.ring, 16).toString('hex')).toBe('20aa440000000000' + '01000000' + 'd4c3b2a1');
  expect(app.bytes(center.ring + 16, 240)).toEqual(Buffer.alloc(240));
});

it('stamps a record with all 64 bits of the microsecond clock', () => {
  const app = new Application();
  const network = connect(app);
  app.mv.advance(2 ** 32);
  post(app, network, 7);
  expect(network.center.take()).toEqual([
    { microseconds: app.microseconds(), type: EventType.CHANNELNOTCONNECTED, tag: 7 },
  ]);
});

it('tells the sources that share a center apart by their tags', () => {
  const app = new Application();
  const { center } = openChannel(app, { tag: 7 });
  app.mv.dropNetwork();
  const records = center.take().map(({ type, tag }) => [type, tag]);
  expect(records.toSorted()).toEqual([
    [EventType.NETWORKSTATUSCHANGED, NETWORK_TAG],
    [EventType.CHANNELNOTCONNECTED, 7],
  ]);
});

it("posts only to the source's own center, and pends only its IRQ", () => {
  const app = new Application();
  const [network, other] = [connect(app), openCenter(app, { irq: 51 })];
  app.mv.killChannel(openChannel(app, { centerHandle: other.handle }, network).handle);
  expect(other.takeTypes()).toEqual([EventType.CHANNELNOTCONNECTED]);
  expect(network.center.take()).toEqual([]);
  expect(app.mv.pendingIrqs).toEqual([51]);
});

it('wraps at the end of the ring, with no overrun while records are handled', () => {
  const app = new Application();
  const ring = app.allocate(64, 8, 0);
  const network = connect(app, openCenter(app, { ring, size: 48 }));
  post(app, network, 1, 2);
  network.center.take();
  post(app, network, 3, 4, 5);
  expect(tagsIn(network.center, 3)).toEqual([4, 5, 3]);
  expect(app.bytes(ring + 48, 16)).toEqual(Buffer.alloc(16));
  expect(overruns(app)).toEqual([]);
});

it('overwrites the oldest record of a full ring, and reports the loss only as an event', () => {
  const app = new Application();
  const network = connect(app, openCenter(app, { size: 32 }));
  post(app, network, 1, 2);
  expect(overruns(app)).toEqual([]);
  post(app, network, 3);
  expect(network.center.take()).toMatchObject([
    { type: EventType.CHANNELNOTCONNECTED, tag: 3 },
    { type: EventType.CHANNELNOTCONNECTED, tag: 2 },
  ]);
  expect(overruns(app)).toMatchObject([{ notification: 'CHANNELNOTCONNECTED', tag: 1 }]);
});

it('counts a record as handled when its type is zeroed, and not when its handler has run', () => {
  const app = new Application();
  const network = connect(app, openCenter(app, { size: 32 }));
  app.mv.onInterrupt(IRQ, () => {});
  post(app, network, 1, 2);
  app.settle();
  app.setU32(network.center.ring + 8, 0);
  post(app, network, 3, 4);
  expect(overruns(app)).toMatchObject([{ tag: 2 }]);
});

it('leaves a ring that is filled with 0xFF alone, and writes over the filling with no overrun', () => {
  const app = new Application();
  const ring = app.allocate(32, 8, 0xff);
  const network = connect(app, openCenter(app, { ring, size: 32 }));
  expect(app.bytes(ring, 32)).toEqual(Buffer.alloc(32, 0xff));
  post(app, network, 1);
  expect(network.center.record(0)).toEqual({
    microseconds: app.microseconds(),
    type: EventType.CHANNELNOTCONNECTED,
    tag: 1,
  });
  expect(app.bytes(ring + 16, 16)).toEqual(Buffer.alloc(16, 0xff));
  expect(overruns(app)).toEqual([]);
});

it('has one pending bit for an IRQ, so that several records share one run of its handler', () => {
  const app = new Application();
  const network = connect(app);
  const runs = [];
  app.mv.onInterrupt(IRQ, () => runs.push(network.center.take().map(({ tag }) => tag)));
  post(app, network, 1, 2, 3);
  expect(app.mv.pendingIrqs).toEqual([IRQ]);
  app.settle();
  expect(app.mv.pendingIrqs).toEqual([]);
  post(app, network, 4);
  app.settle();
  expect(runs).toEqual([[1, 2, 3], [4]]);
});

it('keeps an IRQ pending until the application clears it, and pends it again for the next record', () => {
  const app = new Application();
  const network = connect(app);
  post(app, network, 1);
  app.mv.advance(60 * SECOND_US);
  expect(app.mv.pendingIrqs).toEqual([IRQ]);
  app.mv.clearPendingIrq(IRQ);
  expect(app.mv.pendingIrqs).toEqual([]);
  post(app, network, 2);
  expect(app.mv.pendingIrqs).toEqual([IRQ]);
});

it('silences every source of a center that is closed', () => {
  const app = new Application();
  const { center } = openChannel(app);
  ok(app.mv.mvCloseNotifications(center.handleAt));
  app.mv.dropNetwork();
  app.settle();
  expect(center.take()).toEqual([]);
  expect(app.mv.pendingIrqs).toEqual([]);
});

it("does not hand a closed center's sources to a new center with its IRQ and ring", () => {
  const app = new Application();
  const { center } = openChannel(app);
  ok(app.mv.mvCloseNotifications(center.handleAt));
  const successor = openCenter(app, { ring: center.ring });
  app.mv.dropNetwork();
  expect(successor.take()).toEqual([]);
});

it('leaves an IRQ pending when its center is closed', () => {
  const app = new Application();
  const { center } = requestNetwork(app);
  app.mv.advance(CONNECT_US);
  ok(app.mv.mvCloseNotifications(center.handleAt));
  app.settle();
  expect(app.mv.pendingIrqs).toEqual([IRQ]);
});
