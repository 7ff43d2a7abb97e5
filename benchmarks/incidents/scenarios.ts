import { Random } from '@fleet-twin/simulation';

// Seeded scenarios whose faults are known, for measuring how well incidents are found.

export interface Injected {
  readonly kind: string;
  readonly atSeconds: number;
  /** The kinds of incident that are a fair account of it. */
  readonly shownAs: readonly string[];
}

const LINK = ['outage', 'reconnect-storm'];
const ALWAYS_ON = ['meters', 'chargers', 'pumps'];

/** Each fault, with the groups that it can touch. */
const FAULTS = [
  { fault: { kind: 'network-outage' }, groups: [...ALWAYS_ON, 'probes'], shownAs: LINK },
  { fault: { kind: 'flapping' }, groups: ALWAYS_ON, shownAs: ['flapping', 'reconnect-storm'] },
  { fault: { kind: 'power-cut' }, groups: [...ALWAYS_ON, 'probes'], shownAs: LINK },
  { fault: { kind: 'cloud-outage' }, groups: ALWAYS_ON, shownAs: LINK },
  { fault: { kind: 'enhance-calm' }, groups: ALWAYS_ON, shownAs: LINK },
  { fault: { kind: 'cloud-outage', service: 'config' }, groups: ['meters'], shownAs: ['fetch-failures'] },
  {
    fault: { kind: 'cloud-outage', service: 'config', answer: 'silence' },
    groups: ['meters'],
    shownAs: ['fetch-failures'],
  },
  {
    fault: { kind: 'cloud-brownout', service: 'http', errors: '60%' },
    groups: ['chargers'],
    shownAs: ['http-failures'],
  },
  { fault: { kind: 'kernel-crash' }, groups: ALWAYS_ON, shownAs: ['crashes'] },
  { fault: { kind: 'application-crash' }, groups: ALWAYS_ON, shownAs: ['crash-loop'] },
];

const DURATION_SECONDS = 3600;
const LOOP_CRASHES = 5;

class Draws {
  private readonly random: Random;

  constructor(seed: number) {
    this.random = new Random(seed, 'incidents');
  }

  between(low: number, high: number): number {
    return low + Math.floor(this.random.fraction() * (high - low + 1));
  }

  oneOf<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)]!;
  }
}

/** Four kinds of device, one of which sleeps. Lost packets, errors, stray drops and an update are ordinary life. */
function fleetOf(seed: number, draws: Draws, scale: number) {
  const group = (name: string, firmware: string, everySeconds: [number, number]) => ({
    name,
    firmware,
    devices: draws.between(60, 160) * scale,
    network: { profile: draws.oneOf(['lte-m', 'nb-iot', 'ideal']), loss: draws.oneOf(['0%', '0%', '1%']) },
    with: { every: `${draws.between(...everySeconds)}s`, arrivals: draws.oneOf(['poisson', 'fixed']) },
    labels: { carrier: ['alpha', 'beta'], region: ['north', 'south', 'east'] },
  });
  const groups = [
    group('meters', 'config-poller', [90, 240]),
    group('chargers', 'http-telemetry', [90, 240]),
    group('pumps', 'stream-logger', [120, 600]),
    group('probes', 'sleepy-sensor', [180, 600]),
  ];
  const strayDrops = Array.from({ length: draws.between(0, 2) }, () => ({
    kind: 'network-outage',
    at: '0s',
    over: `${DURATION_SECONDS}s`,
    for: `${draws.between(5, 90)}s`,
    share: `${draws.between(5, 30)}%`,
  }));
  const updates = Array.from({ length: draws.between(0, 1) }, () => ({
    kind: 'update-rollout',
    at: `${draws.between(300, 2400)}s`,
    over: `${draws.between(0, 600)}s`,
    of: draws.oneOf(['application', 'microvisor']),
    version: '2.0',
  }));
  const cloud = { http: { errors: draws.oneOf(['0%', '1%', '3%']) } };
  return {
    seed,
    duration: `${DURATION_SECONDS}s`,
    groups,
    cloud,
    faults: [...strayDrops, ...updates] as object[],
  };
}

export function healthyScenario(seed: number, scale = 1): object {
  return fleetOf(seed, new Draws(seed), scale);
}

/** One or two faults of 2 to 10 minutes, each on 30% or more of one group, of one carrier in it, or of the fleet. */
export function faultyScenario(seed: number, scale = 1): { scenario: object; injected: Injected[] } {
  const draws = new Draws(seed);
  const scenario = fleetOf(seed, draws, scale);
  const injected = Array.from({ length: draws.between(1, 2) }, (_, half) => {
    const { fault, groups, shownAs } = draws.oneOf(FAULTS);
    const atSeconds = (half * DURATION_SECONDS) / 2 + draws.between(240, 900);
    const group = draws.oneOf(groups);
    const aim = draws.oneOf([
      { group, share: `${draws.between(30, 100)}%` },
      { group, labels: { carrier: 'beta' } },
      { share: `${draws.between(30, 100)}%` },
    ]);
    if (fault.kind === 'application-crash') {
      for (let crash = 0; crash < LOOP_CRASHES; crash++)
        scenario.faults.push({
          ...fault,
          group,
          labels: { carrier: 'beta' },
          at: `${atSeconds + 45 * crash}s`,
        });
    } else {
      const length = fault.kind === 'kernel-crash' ? {} : { for: `${draws.between(120, 600)}s` };
      scenario.faults.push({ ...fault, ...aim, ...length, at: `${atSeconds}s` });
    }
    return { kind: Object.values(fault).join(' '), atSeconds, shownAs };
  });
  return { scenario, injected };
}
