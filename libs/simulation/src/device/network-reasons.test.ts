import { connect, disconnect, idle, sleep } from '@fleet-twin/firmware';
import { app, runOne } from '../testing/run';

const S = 1e6;

/** Wants the network from second 10 to second 20, and never again. */
function* brief(device) {
  yield sleep(10 * S);
  const connection = connect(device);
  yield idle(10 * S);
  disconnect(device, connection);
}
const offlineFrom20 = (faults = [], group = {}) => runOne({ ...app(brief, group), faults });

// The device connects 2 s after it starts to, and has checked in a second later.
it.each([
  ['USINGNETWORK', 0x1, offlineFrom20, [10, 20]],
  ['NEVERUSEDNETWORKAPI', 0x2, offlineFrom20, [0, 10]],
  ['MINIMUMCHECKINEXPIRED', 0x4, () => offlineFrom20([], { minimumCheckIn: '4m' }), [260, 263, 503, 506]],
  ['RTCNOTSET', 0x8, () => runOne({ faults: [{ kind: 'kernel-crash', at: '1m' }] }), [0, 3, 60, 63]],
  ['KERNELERROR', 0x10, () => runOne({ faults: [{ kind: 'kernel-crash', at: '1m' }] }), [60, 63]],
  ['APPLICATIONERROR', 0x20, () => runOne({ faults: [{ kind: 'application-crash', at: '1m' }] }), [60, 62]],
  [
    'COLDBOOTCONNECTION',
    0x40,
    () =>
      runOne({
        faults: [
          { kind: 'kernel-crash', at: '30s' },
          { kind: 'power-cut', at: '1m', for: '1m' },
        ],
      }),
    [0, 3, 120, 123],
  ],
  [
    'FETCHINGUPDATE',
    0x80,
    () => runOne({ faults: [{ kind: 'update-rollout', at: '1m', download: '45s' }] }),
    [60, 105],
  ],
  [
    'DEBUGGERATTACHED',
    0x100,
    () => runOne({ faults: [{ kind: 'debugger', at: '1m', for: '2m' }] }),
    [60, 180],
  ],
  [
    'NOAPPLICATIONCODE',
    0x200,
    () =>
      runOne({
        group: { firmware: 'none' },
        faults: [{ kind: 'update-rollout', at: '1m', download: '5s', firmware: 'config-poller' }],
      }),
    [0, 65],
  ],
  [
    'ENHANCECALM',
    0x800,
    () => runOne({ faults: [{ kind: 'enhance-calm', at: '1m', for: '2m' }] }),
    [60, 180],
  ],
])('sets and clears %s', (_, bit, scenario, seconds) => expect(scenario().spans(bit)).toEqual(seconds));

describe('the link', () => {
  const BOOT = ['CONNECTING@0', 'CONNECTED@2'];

  it('comes up for a minimum check-in, and goes down again after it', () => {
    expect(offlineFrom20([], { minimumCheckIn: '5m' }).statuses).toEqual([
      ...BOOT,
      'DELIBERATELYOFFLINE@20',
      'CONNECTING@320',
      'CONNECTED@322',
      'DELIBERATELYOFFLINE@323',
    ]);
  });

  it('stays up for an unset clock, though the application has released it', () => {
    const { statuses } = runOne(
      app(function* (device) {
        disconnect(device, connect(device));
        yield sleep(Infinity);
      }),
    );
    expect(statuses).toEqual([...BOOT, 'DELIBERATELYOFFLINE@3']);
  });

  it('comes up to report a crash', () => {
    const { statuses, spans } = offlineFrom20([{ kind: 'application-crash', at: '1m' }]);
    expect(statuses.slice(3, 5)).toEqual(['CONNECTING@60', 'CONNECTED@62']);
    expect(spans(0x20)).toEqual([60, 63]);
  });

  it('keeps an error to report for as long as there is no coverage', () => {
    const faults = [
      { kind: 'network-outage', at: '50s', for: '50s' },
      { kind: 'application-crash', at: '1m' },
    ];
    expect(runOne({ faults }).spans(0x20)).toEqual([60, 103]);
  });

  it('stays up for a debugger, and for an update', () => {
    const offlineAt = (fault) => offlineFrom20([{ at: '15s', ...fault }]).statuses[2];
    expect(offlineAt({ kind: 'debugger', for: '25s' })).toBe('DELIBERATELYOFFLINE@40');
    // The application then starts again, and is done 20 s later.
    expect(offlineAt({ kind: 'update-rollout', download: '30s' })).toBe('DELIBERATELYOFFLINE@65');
  });

  it('is held off by ENHANCECALM, whatever the application wants', () => {
    const { statuses, spans } = runOne({ faults: [{ kind: 'enhance-calm', at: '1m', for: '2m' }] });
    expect(statuses).toEqual([...BOOT, 'DELIBERATELYOFFLINE@60', 'CONNECTING@180', 'CONNECTED@182']);
    expect(spans(0x1)).toEqual([0]);
  });

  it('learns of ENHANCECALM only on reaching the server', () => {
    const { statuses, spans } = runOne({ faults: [{ kind: 'enhance-calm', at: '1s', for: '9s' }] });
    expect(statuses).toEqual(['CONNECTING@0', 'DELIBERATELYOFFLINE@2', 'CONNECTING@10', 'CONNECTED@12']);
    expect(spans(0x800)).toEqual([2, 10]);
  });
});

describe('closure reasons', () => {
  function withChannel(fault) {
    const seen = [];
    const { ofType } = runOne({
      ...app(function* (device) {
        const connection = connect(device);
        device.openChannel({ ...connection, type: 'HTTP' });
        yield idle(5 * S);
        const channel = device.openChannel({ ...connection, type: 'HTTP' });
        yield idle(10 * S);
        seen.push(device.closureReason(channel));
        device.closeChannel(channel);
      }),
      duration: '15.5s',
      faults: fault ? [{ at: '10s', ...fault }] : [],
    });
    const [refused, closed] = ofType('channel.refused', 'channel.closed').map(({ reason }) => reason);
    return { refused, closed, seen: seen[0] };
  }

  it('are NOTYETOPEN for a refused open, NONE while open, and then CLOSEDBYAPPLICATION', () =>
    expect(withChannel()).toEqual({ refused: 'NOTYETOPEN', seen: 'NONE', closed: 'CLOSEDBYAPPLICATION' }));

  it.each([
    ['CHANNELCLOSEDBYSERVER', { kind: 'server-close' }],
    ['CHANNELRESETBYSERVER', { kind: 'server-reset' }],
    ['NETWORKDISCONNECTED', { kind: 'network-outage', for: '1s' }],
    ['CONNECTIONTERMINATED', { kind: 'cloud-outage', for: '1s' }],
    ['CONNECTIONTERMINATED', { kind: 'enhance-calm', for: '1s' }],
  ])('are %s, to firmware and in events, after %j', (reason, fault) =>
    expect(withChannel(fault)).toMatchObject({ seen: reason, closed: reason }),
  );

  it.each([{ kind: 'application-crash' }, { kind: 'kernel-crash' }, { kind: 'power-cut', for: '1s' }])(
    'are UNEXPECTEDLYTERMINATED after %j',
    (fault) => expect(withChannel(fault).closed).toBe('UNEXPECTEDLYTERMINATED'),
  );
});
