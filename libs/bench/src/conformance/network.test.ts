import { Application, ok, SECOND_US } from '../testing/application';
import { closureReason, openChannel } from '../testing/channels';
import { ClosureReason, EventType, NetworkReason, NetworkStatus } from '../testing/header';
import {
  awaitConnection,
  connect,
  CONNECT_US,
  networkReasons,
  networkStatus,
  requestNetwork,
} from '../testing/networks';

const { NETWORKSTATUSCHANGED, CHANNELNOTCONNECTED } = EventType;
const linkStatus = (app) => app.mv.events.findLast(({ type }) => type === 'network.status-changed').status;

it('tells every network handle when the device connects', () => {
  const app = new Application();
  const network = requestNetwork(app, undefined, 1);
  requestNetwork(app, network.center, 2);
  app.mv.advance(CONNECT_US - 1);
  expect(networkStatus(app, network)).toBe(NetworkStatus.CONNECTING);
  expect(network.center.take()).toEqual([]);
  app.mv.advance(1);
  expect(networkStatus(app, network)).toBe(NetworkStatus.CONNECTED);
  expect(network.center.take().toSorted((a, b) => a.tag - b.tag)).toEqual(
    [1, 2].map((tag) => ({ microseconds: CONNECT_US, type: NETWORKSTATUSCHANGED, tag })),
  );
});

it('connects by itself at boot, so that a later request brings no notification', () => {
  const app = new Application();
  const network = connect(app);
  app.settle();
  expect(networkStatus(app, network)).toBe(NetworkStatus.CONNECTED);
  expect(network.center.take()).toEqual([]);
});

it('gives the status of the moment, however many changes were announced', () => {
  const app = new Application();
  const network = connect(app);
  app.mv.dropNetwork();
  app.mv.restoreNetwork();
  awaitConnection(app);
  expect(network.center.takeTypes()).toEqual([NETWORKSTATUSCHANGED, NETWORKSTATUSCHANGED]);
  expect(networkStatus(app, network)).toBe(NetworkStatus.CONNECTED);
});

it('keeps NEVERUSEDNETWORKAPI until the first request, and never sets it again', () => {
  const app = new Application();
  awaitConnection(app);
  expect(networkReasons(app).reasons).toBe(NetworkReason.NEVERUSEDNETWORKAPI);
  const network = requestNetwork(app);
  expect(networkReasons(app).reasons).toBe(NetworkReason.USINGNETWORK);
  ok(app.mv.mvReleaseNetwork(network.handleAt));
  expect(networkReasons(app).reasons).toBe(0);
});

it('disconnects only when the last handle is released', () => {
  const app = new Application();
  const first = connect(app);
  const second = requestNetwork(app, first.center);
  ok(app.mv.mvReleaseNetwork(first.handleAt));
  app.settle();
  expect(networkStatus(app, second)).toBe(NetworkStatus.CONNECTED);
  ok(app.mv.mvReleaseNetwork(second.handleAt));
  app.settle();
  expect(linkStatus(app)).toBe('DELIBERATELYOFFLINE');
});

it('stays connected without a handle while Microvisor needs the link', () => {
  const app = new Application();
  const network = connect(app);
  app.mv.inject({ kind: 'debugger', for: '1m' });
  ok(app.mv.mvReleaseNetwork(network.handleAt));
  app.settle();
  expect(networkReasons(app)).toEqual({ reasons: NetworkReason.DEBUGGERATTACHED, handles: 0 });
  expect(linkStatus(app)).toBe('CONNECTED');
});

it('kills the channels of a released handle, and no others', () => {
  const app = new Application();
  const doomed = openChannel(app, { tag: 1 });
  const spared = openChannel(app, { tag: 2 }, requestNetwork(app, doomed.center));
  ok(app.mv.mvReleaseNetwork(doomed.network.handleAt));
  expect(doomed.center.take()).toMatchObject([{ type: CHANNELNOTCONNECTED, tag: 1 }]);
  expect(closureReason(app, doomed)).toBe(ClosureReason.NETWORKDISCONNECTED);
  expect(closureReason(app, spared)).toBe(ClosureReason.NONE);
});

it('makes no attempt to connect while ENHANCECALM, 0x800, is set', () => {
  const app = new Application();
  const network = connect(app);
  app.mv.inject({ kind: 'enhance-calm', for: '1m' });
  app.mv.dropNetwork();
  app.mv.restoreNetwork();
  app.mv.advance(59 * SECOND_US);
  expect(networkReasons(app).reasons).toBe(NetworkReason.ENHANCECALM | NetworkReason.USINGNETWORK);
  expect(networkStatus(app, network)).toBe(NetworkStatus.DELIBERATELYOFFLINE);
  app.mv.advance(SECOND_US);
  awaitConnection(app);
  expect(networkStatus(app, network)).toBe(NetworkStatus.CONNECTED);
});

it.each([
  ['KERNELERROR', { kind: 'kernel-crash' }],
  ['APPLICATIONERROR', { kind: 'application-crash' }],
  ['FETCHINGUPDATE', { kind: 'update-rollout' }],
])('sets %s after the fault %j', (reason, fault) => {
  const app = new Application();
  connect(app);
  app.mv.inject(fault);
  expect(networkReasons(app).reasons & NetworkReason[reason]).toBe(NetworkReason[reason]);
});
