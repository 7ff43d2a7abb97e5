import { OUT, RAM_END, Rig, RING, S } from './testing/rig';

it.each([
  [{ out: 0 }, S.PARAMETERFAULT],
  [{ ring: RAM_END - 16 }, S.PARAMETERFAULT],
  [{ size: 16 }, S.INVALIDBUFFERSIZE],
  [{ size: 40 }, S.INVALIDBUFFERSIZE],
  [{ ring: RING + 0x1004 }, S.INVALIDBUFFERALIGNMENT],
  [{ ring: RING + 112 }, S.BUFFERALREADYINUSE],
  [{ irq: 41 }, S.INVALIDINTERRUPT],
  [{ irq: 125 }, S.INVALIDINTERRUPT],
  [{}, S.OKAY],
])('answers a second center set up with %j with %d', (change, status) => {
  expect(Rig.online().setup({ irq: 45, ring: RING + 128, ...change })).toBe(status);
});

it('allows 32 centers', () => {
  const rig = new Rig();
  const statuses = Array.from({ length: 33 }, (_, irq) => rig.setup({ irq, ring: RING + 128 * irq }));
  expect(statuses).toEqual([...Array(32).fill(S.OKAY), S.TOOMANYNOTIFICATIONBUFFERS]);
});

it('writes a record of time, type and tag, and pends the IRQ once for several', () => {
  const rig = Rig.online();
  rig.interrupts = [];
  rig.nowUs += 2 ** 32 + 5;
  rig.kernel.linkChanged('down');
  rig.kernel.linkChanged('up');
  expect([rig.long(RING + 16), rig.word(RING + 24), rig.word(RING + 28)]).toEqual([2 ** 32 + 5, 1, 7]);
  expect(rig.interrupts).toEqual([41]);

  expect([rig.kernel.takeInterrupt(41), rig.kernel.takeInterrupt(41)]).toEqual([true, false]);
});

it('takes a record as handled when its event type is zeroed, in any order', () => {
  const rig = Rig.online();
  rig.kernel.linkChanged('down');
  rig.nowUs += 5;
  rig.kernel.linkChanged('up');
  rig.nowUs += 20;
  rig.put(RING + 16, 0, 0, 1, 0);
  rig.put(RING + 40, 0);
  rig.put(RING + 24, 0);
  expect(rig.ofType('notification.handled').map(({ latencyUs }) => latencyUs)).toEqual([20, 25]);
});

it('reports the records that a closed center still held', () => {
  const rig = Rig.online();
  rig.kernel.linkChanged('down');
  rig.kernel.mvCloseNotifications(rig.put(OUT, rig.center));
  expect(rig.ofType('notification.dropped')).toMatchObject([
    { notification: 'NETWORKSTATUSCHANGED', tag: 7 },
  ]);
});

it('wraps around the ring, and reports a record overwritten before it was handled', () => {
  const rig = Rig.online();
  for (let change = 1; change <= 9; change++) {
    rig.nowUs++;
    if (change % 2) rig.kernel.linkChanged('down');
    else rig.kernel.linkChanged('up');
  }
  expect([rig.long(RING), rig.long(RING + 16), rig.long(RING + 32)]).toEqual([8, 9, 2]);
  expect(rig.ofType('notification.overrun')).toHaveLength(1);
});

it('zeroes the handle of a closed center, and silences its sources', () => {
  const rig = Rig.online();
  expect(rig.kernel.mvCloseNotifications(rig.put(OUT, rig.network))).toBe(S.INVALIDHANDLE);
  expect(rig.kernel.mvCloseNotifications(0)).toBe(S.PARAMETERFAULT);
  expect(rig.kernel.mvCloseNotifications(rig.put(OUT, rig.center))).toBe(S.OKAY);
  expect(rig.word()).toBe(0);
  rig.kernel.linkChanged('down');
  expect(rig.posted()).toEqual([]);
  expect(rig.word(RING + 24)).toBe(0);
});
