import type { Draft } from './draft';
import type { Question } from './question';

const USUAL: Question = {
  mode: 'plan',
  vary: 'cloud.config.workers=1..16',
  slo: ['config.wait.mean<5ms'],
  set: ['cloud.config.workers=1,2'],
  seeds: '',
  duration: '',
};

/** What the examples' own comments leave open. The durations keep a first answer quick. */
const OF_EXAMPLES: Record<string, Partial<Question>> = {
  'bad-day': {
    mode: 'compare',
    vary: 'cloud.http.workers=1..16',
    slo: ['http.wait.mean<50ms'],
    set: ['cloud.http.workers=2'],
    seeds: '3',
  },
  'endless-storm': { vary: 'faults[0].for=1s..1m', slo: ['recovery.p99<3m'], seeds: '3', duration: '10m' },
  live: { duration: '30m' },
  outage: { mode: 'compare', slo: ['recovery.p90<5m'], set: ['cloud.config.workers=2'], seeds: '3' },
  steady: { vary: 'cloud.config.workers=4..18', set: ['cloud.config.workers=12,14'], duration: '10m' },
  storm: { mode: 'compare', set: ['groups[0].reconnect.retry.policy=full-jitter,equal-jitter'], seeds: '3' },
  'storm-jitter': { set: ['cloud.gateway.rate=25/s,100/s'], seeds: '3' },
};

/** The examples and fitted scenarios suggest commands in their comments. The first of each kind counts. */
function suggestedIn(text: string): Partial<Question> {
  const commands = [...text.matchAll(/^#\s+fleet-twin (plan|compare) .*--(?:vary|set) .*/gm)];
  const valuesOf = (mode: Question['mode'], option: string) => {
    const [line = ''] = commands.find((command) => command[1] === mode) ?? [];
    return [...line.matchAll(/--(\w+) (?:'([^']*)'|(\S+))/g)].flatMap(([, name, quoted, bare]) =>
      name === option ? (quoted ?? bare!) : [],
    );
  };
  const [[vary], slo, set] = [valuesOf('plan', 'vary'), valuesOf('plan', 'slo'), valuesOf('compare', 'set')];
  return {
    ...(commands[0] && { mode: commands[0][1] as Question['mode'] }),
    ...(vary && slo.length > 0 && { vary, slo }),
    ...(set.length > 0 && { set }),
  };
}

/** A question that is worth asking of a scenario. */
export function presetOf({ name, text, original }: Draft): Question {
  return { ...USUAL, ...suggestedIn(original ?? text), ...(original !== undefined && OF_EXAMPLES[name]) };
}
