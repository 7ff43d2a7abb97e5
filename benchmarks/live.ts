// Runs the real `simulate --live` command, and reads how it kept pace and the timing that it stored. The first
// seconds, in which every device boots, are left out. Arguments go to the command.
import { tmpdir } from 'node:os';
import { type Counted, MACHINE, run, simulated, whole } from './command';

const WARM_UP_MS = 10_000;

interface Report extends Counted {
  start: string;
  end: string;
  live: { behindMaxMs: number };
}

interface Spread {
  count: number;
  unanswered: number;
  p50Ms: number;
  p99Ms: number;
}

void simulated<Report, unknown>(
  tmpdir(),
  'live.yaml',
  ['--live', ...process.argv.slice(2)],
  ({ answer, usage }, dataDir) => {
    const fromMs = Date.parse(answer.start) + WARM_UP_MS;
    const seconds = (Date.parse(answer.end) - fromMs) / 1000;
    const { fetch, twin } = run<Record<'fetch' | 'twin', Spread>>(dataDir, [
      'timing',
      'bench',
      '--from',
      new Date(fromMs).toISOString(),
    ]).answer;
    const spread = ({ count, p50Ms, p99Ms }: Spread) =>
      `${whole(count / seconds)} a second, p50 ${p50Ms.toFixed(1)} ms, p99 ${p99Ms.toFixed(1)} ms`;
    console.log(`Live, on ${MACHINE}
  devices        ${whole(answer.devices)}
  fetches        ${spread(fetch)}, ${whole(fetch.unanswered)} unanswered
  event to twin  ${spread(twin)}
  behind         ${whole(answer.live.behindMaxMs)} ms at worst, boot included
  peak memory    ${whole(usage.maxRSS / 1024)} MiB`);
  },
);
