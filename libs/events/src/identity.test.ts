import fc from 'fast-check';
import { compareEvents, identityAt, placesAt, SEQ_DERIVED_MIN, withDerivedIdentity } from './identity';
import { TIME_MAX_US } from './time';

it('puts every place of an instant before those of the next microsecond, up to the year 2200', () => {
  const instants = fc
    .tuple(fc.integer({ min: 1, max: TIME_MAX_US / 1e6 - 1 }), fc.constantFrom(-1, 0, 1, 999, 1000, 999_000))
    .map(([second, offset]) => second * 1e6 + offset);
  const lastOfFirstBoot = Math.floor((2 ** 53 - 1 - 2 ** 32) / 4e6) * 1e6 - 1;
  fc.assert(
    fc.property(instants, (atUs) => {
      const [last, next] = [identityAt(atUs, placesAt(atUs) - 1), identityAt(atUs + 1, 0)];
      expect(compareEvents(last, next)).toBeLessThan(0);
      expect(Number.isSafeInteger(last.seq) && next.seq >= SEQ_DERIVED_MIN).toBe(true);
    }),
    { seed: 1, numRuns: 500, examples: [[0], [lastOfFirstBoot]] },
  );
});

it('keeps the identities that fleets have stored', () => {
  expect(identityAt(1_930_367_167e6, 5)).toEqual({ boot: 0, seq: 2 ** 32 + 1_930_367_167 * 4e6 + 5 });
  const fact = { type: 'network.status-changed', status: 'CONNECTED', reasons: 0 };
  const { seq } = withDerivedIdentity('17', { atUs: 1_930_367_167e6, tickUs: 1e6 }, fact, { asn: '1' });
  expect(seq).toBe(1930371462713960);
});
