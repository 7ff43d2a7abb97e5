import { ApplicationCrash } from './kernel';
import { HTTP, MQTT, OPAQUEBYTES, OUT, RECEIVE, Rig, S, SEND } from './testing/rig';

it.each([
  [{ out: 0 }, S.PARAMETERFAULT],
  [{ send: 0x1000 }, S.PARAMETERFAULT],
  [{ version: 0 }, S.UNSUPPORTEDSTRUCTUREVERSION],
  [{ center: 5 }, S.INVALIDHANDLE],
  [{ network: 0 }, S.INVALIDHANDLE],
  [{ type: 4 }, S.UNKNOWNCHANNELTYPE],
  [{ type: MQTT }, S.UNKNOWNCHANNELTYPE],
  [{ sendSize: 500 }, S.INVALIDBUFFERSIZE],
  [{ send: SEND + 256 }, S.INVALIDBUFFERALIGNMENT],
  [{ type: HTTP, receive: RECEIVE + 4 }, S.INVALIDBUFFERALIGNMENT],
  [{ endpoint: 'log' }, S.UNKNOWNCHANNELENDPOINT],
  [{ type: OPAQUEBYTES, endpoint: 'log', receive: RECEIVE + 3, receiveSize: 16 }, S.OKAY],
])('answers an open with %j with %d', (change, status) => expect(Rig.online().open(change)).toBe(status));

it('refuses an open while offline, and reports it as NOTYETOPEN', () => {
  const rig = Rig.online();
  rig.kernel.linkChanged('down');
  expect(rig.open()).toBe(S.NETWORKNOTCONNECTED);
  expect(rig.ofType('channel.refused')).toEqual([{ type: 'channel.refused', reason: 'NOTYETOPEN' }]);
});

it("refuses a receive buffer that lies in another channel's send buffer", () => {
  const rig = Rig.online();
  rig.handle(rig.open());
  expect(rig.open({ send: SEND + 512, receive: SEND })).toBe(S.PARAMETERFAULT);
});

it('allows four channels at once', () => {
  const rig = Rig.online();
  expect([0, 1, 2, 3, 4].map((n) => rig.open({ send: SEND + 512 * n }))).toEqual([
    0,
    0,
    0,
    0,
    S.TOOMANYCHANNELS,
  ]);
});

it('allows eight opens in a sliding second, and remembers the last eight handles closed', () => {
  const rig = Rig.online();
  const cycle = () => {
    const handle = rig.handle(rig.open());
    expect(rig.close(handle)).toBe(S.OKAY);
    return handle;
  };
  const [first, second] = Array.from({ length: 8 }, cycle);
  rig.nowUs += 999_999;
  expect(rig.open()).toBe(S.RATELIMITED);
  rig.nowUs++;
  cycle();
  expect([rig.close(first), rig.close(second), rig.close(0)]).toEqual([
    S.INVALIDHANDLE,
    S.CHANNELCLOSED,
    S.INVALIDHANDLE,
  ]);
});

it.each([
  ['the link drops', (rig) => rig.kernel.linkChanged('down')],
  ['its network handle is released', (rig) => rig.kernel.mvReleaseNetwork(rig.put(OUT, rig.network))],
])('keeps the handle and the closure reason when %s', (_, cause) => {
  const rig = Rig.online();
  const channel = rig.handle(rig.open());
  expect(rig.handle(rig.kernel.mvGetChannelClosureReason(channel, OUT))).toBe(0);
  cause(rig);
  expect(rig.posted()).toContain('CHANNELNOTCONNECTED');
  expect(rig.handle(rig.kernel.mvGetChannelClosureReason(channel, OUT))).toBe(3);
  expect(rig.handle(rig.close(channel))).toBe(0);
  expect(rig.kernel.mvGetChannelClosureReason(channel, OUT)).toBe(S.INVALIDHANDLE);
  expect(rig.ofType('channel.closed')).toEqual([
    { type: 'channel.closed', channel, reason: 'NETWORKDISCONNECTED' },
  ]);
});

it('wipes the send buffer on close, and lifts its protection', () => {
  const rig = Rig.online();
  rig.put(SEND + 508, 1, 2);
  rig.close(rig.handle(rig.open()));
  expect([rig.word(SEND + 508), rig.word(SEND + 512)]).toEqual([0, 2]);
  expect(rig.word(rig.put(SEND, 3))).toBe(3);
});

it('crashes an application that writes to an open send buffer', () => {
  const rig = Rig.online();
  rig.handle(rig.open());
  expect(() => rig.put(SEND + 508, 1)).toThrow(ApplicationCrash);
  rig.kernel.crashApplication();
  const state = rig.kernel.inspect();
  expect(state).toMatchObject({
    boot: 1,
    status: 'CONNECTED',
    openChannels: [],
    networkHandles: 0,
    centers: 0,
  });
  expect(state.reasons & 0x20).toBe(0x20);
});
