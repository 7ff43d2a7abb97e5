import { OUT, RAM_END, Rig, S } from './testing/rig';

it('counts microseconds from boot, at any alignment', () => {
  const rig = new Rig();
  rig.nowUs += 2 ** 40 + 3;
  expect(rig.kernel.mvGetMicroseconds(OUT + 126)).toBe(S.OKAY);
  expect(rig.long(OUT + 126)).toBe(2 ** 40 + 3);
  expect(rig.kernel.mvGetMicroseconds(RAM_END - 4)).toBe(S.PARAMETERFAULT);
});

it('has a wall time from the first check-in until the next boot, and it can step back', () => {
  const rig = new Rig();
  expect(rig.kernel.mvGetWallTime(OUT)).toBe(S.TIMENOTSET);
  rig.kernel.linkChanged('up');
  for (const offsetUs of [500, -9000]) {
    rig.kernel.checkIn(offsetUs);
    expect(rig.kernel.mvGetWallTime(OUT)).toBe(S.OKAY);
    expect(rig.long()).toBe(rig.nowUs + offsetUs);
  }
  rig.kernel.shutDown('kernel.crashed');
  rig.kernel.boot({ after: 'crash', hasApplication: true });
  expect(rig.kernel.mvGetWallTime(OUT)).toBe(S.TIMENOTSET);
});
