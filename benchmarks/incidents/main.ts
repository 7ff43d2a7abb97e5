import { parseArgs } from 'node:util';
import { faultyTrial, healthyTrial } from './trials';

const { values } = parseArgs({
  options: {
    first: { type: 'string', default: '1' },
    scenarios: { type: 'string', default: '50' },
    scale: { type: 'string', default: '1' },
  },
});
const seeds = Array.from({ length: Number(values.scenarios) }, (_, index) => Number(values.first) + index);

const faulty = seeds.map((seed) => faultyTrial(seed, Number(values.scale)));
const healthy = seeds.map((seed) => healthyTrial(seed, Number(values.scale)));

for (const [name, outcomes] of Object.entries({ faulty, healthy })) {
  for (const { seed, faults, others } of outcomes) {
    const missed = faults.filter(({ offSeconds }) => offSeconds === undefined);
    const notes = [
      ...missed.map(({ kind, atSeconds }) => `missed ${kind} at ${atSeconds}s`),
      ...others.map((id) => `also ${id}`),
    ];
    if (notes.length > 0) console.log(`${name} ${seed}: ${notes.join(', ')}`);
  }
}

const faults = faulty.flatMap((outcome) => outcome.faults);
const offSeconds = faults.flatMap((fault) => fault.offSeconds ?? []).sort((a, b) => a - b);
const off = (share: number) => offSeconds[Math.ceil(share * offSeconds.length) - 1]?.toFixed(1);
console.log(
  `Found ${offSeconds.length} of ${faults.length} faults. Starts are off by ${off(0.5)} s at the median, ${off(0.9)} s at p90.`,
);
console.log(`Further incidents beside those: ${faulty.flatMap(({ others }) => others).length}.`);
const alarms = healthy.filter(({ others }) => others.length > 0).length;
console.log(`${alarms} of ${seeds.length} healthy scenarios report anything.`);

// What we promise: 95% of faults are found, and at most 2 healthy scenarios in 50 report anything.
if (offSeconds.length < 0.95 * faults.length || alarms > 0.04 * seeds.length) process.exitCode = 1;
