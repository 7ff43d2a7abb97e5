import fc from 'fast-check';
import { RecentChannels } from './recent-channels';

const seeded = { seed: 20310304, numRuns: 200 };

it('remembers just the last eight handles that were closed, in a row or not', () => {
  const steps = fc.array(fc.constantFrom(1, 1, 1, 1, 1, 1, 2, -3), { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(steps, (steps) => {
      const recent = new RecentChannels();
      const closed = [200];
      recent.noteClosed(200);
      for (const step of steps) {
        closed.push(closed.at(-1) + step);
        recent.noteClosed(closed.at(-1));
      }
      const near = Array.from({ length: 300 }, (_, handle) => handle);
      expect(near.filter((handle) => recent.wasClosed(handle))).toEqual(
        near.filter((handle) => closed.slice(-8).includes(handle)),
      );
    }),
    seeded,
  );
});

it('allows an open unless eight were allowed in the last second', () => {
  const pauses = fc.array(fc.constantFrom(0, 1, 50_000, 125_000, 125_000, 1e6), {
    maxLength: 60,
    size: 'max',
  });
  fc.assert(
    fc.property(pauses, (pausesUs) => {
      const recent = new RecentChannels();
      const allowed = [];
      let nowUs = 0;
      for (const pauseUs of pausesUs) {
        nowUs += pauseUs;
        const fits = allowed.length < 8 || nowUs - allowed.at(-8) >= 1e6;
        expect(recent.tryOpen(nowUs)).toBe(fits);
        if (fits) allowed.push(nowUs);
      }
    }),
    seeded,
  );
});
