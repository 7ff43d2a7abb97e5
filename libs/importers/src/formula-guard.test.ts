import fc from 'fast-check';
import { guardFormula, unguardFormula } from './formula-guard';

it.each([
  '=1+1',
  '+1',
  '-1',
  '@SUM(A1)',
  '\tx',
  '\rx',
  '\nx',
  '＝1',
  '＋1',
  '－1',
  '＠A',
  '  =1',
  "'=1",
  "'' -1",
])('guards %j', (text) => expect(guardFormula(text)).toBe(`'${text}`));

it.each(['', 'pump-7', 'a=b', ' x', "'", "'tis", '007', '{"a":"=1"}'])(
  'leaves %j alone both ways',
  (text) => {
    expect([guardFormula(text), unguardFormula(text)]).toEqual([text, text]);
  },
);

it('gives back any text that it guarded', () => {
  const text = fc.string({ unit: fc.constantFrom(..."''=+-@ \t\r\n\0＝a"), maxLength: 6 });
  fc.assert(
    fc.property(text, (given) => unguardFormula(guardFormula(given)) === given),
    { seed: 6, numRuns: 2000 },
  );
});
