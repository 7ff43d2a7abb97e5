import { MINUTE_US } from '@fleet-twin/events';
import { ascending, quantile, sum } from '../statistics';
import { byStart, partsOf } from '../traces/trace';
import type { Cluster } from './cluster';

// One fault can show as several clusters: devices that hold a connection drop at once, and those that sleep fail
// as they wake. Its parts begin in one run, and end together.

const SLACK_US = MINUTE_US;
const PACES_MAX = 5;
const SHARPER = 10;
/** A part that is this much smaller than the largest does not say when the whole began. */
const SLIGHT_SHARE = 0.15;

interface Part {
  readonly cluster: Cluster;
  /** Of the starts of its lapses. */
  readonly firstUs: number;
  readonly lastUs: number;
  readonly paceUs: number;
  /** When a quarter of them had ended, and when nearly all had. */
  readonly easedUs: number;
  readonly overUs: number;
}

function partOf(cluster: Cluster): Part {
  const lapses = cluster.lapses.flatMap(partsOf).sort(byStart);
  const endsUs = ascending(lapses.map(({ endUs }) => endUs));
  return {
    cluster,
    firstUs: lapses[0]!.startUs,
    lastUs: lapses.at(-1)!.startUs,
    paceUs: (lapses.at(-1)!.startUs - lapses[0]!.startUs) / lapses.length,
    easedUs: quantile(endsUs, 0.25),
    overUs: quantile(endsUs, 0.9),
  };
}

const sizeOf = ({ cluster }: Part) => cluster.lapses.length;
const isSlight = (part: Part, main: Part) => sizeOf(part) < SLIGHT_SHARE * sizeOf(main);

function areRivals(a: string | undefined, b: string | undefined): boolean {
  return a !== undefined && b !== undefined && a !== b;
}

function belongsTo(main: Part, other: Part): boolean {
  const [earlier, later] = main.firstUs <= other.firstUs ? [main, other] : [other, main];
  const slackUs = Math.max(SLACK_US, PACES_MAX * later.paceUs);
  // Two labels are in one incident only if it reached both at once. So are a drawn-out burst and a sharp one.
  const isSharper =
    later === other &&
    !isSlight(other, main) &&
    SHARPER * (other.lastUs - other.firstUs) < main.lastUs - main.firstUs;
  const runsUntilUs =
    isSharper || areRivals(main.cluster.label, other.cluster.label) ? earlier.firstUs : earlier.lastUs;
  if (later.firstUs > runsUntilUs + slackUs) return false;
  if (later.easedUs === earlier.easedUs) return true;
  const lengthUs = Math.min(earlier.easedUs, later.easedUs) - earlier.firstUs;
  const endSlackUs = Math.max(2 * SLACK_US, lengthUs / 4);
  const latestUs = Math.min(earlier.overUs, earlier.easedUs + lengthUs);
  return later.easedUs >= earlier.easedUs - endSlackUs && later.easedUs <= latestUs + endSlackUs;
}

/** Each is held to the largest part alone, so that a chain of separate incidents cannot grow into one. */
export function merged(clusters: readonly Cluster[]): Cluster[] {
  const wholes: [main: Part, ...others: Part[]][] = [];
  for (const part of clusters.map(partOf).sort((a, b) => sizeOf(b) - sizeOf(a))) {
    const whole = wholes.find(([main]) => belongsTo(main, part));
    if (whole) whole.push(part);
    else wholes.push([part]);
  }
  return wholes.map((parts) => ({
    lapses: parts.flatMap(({ cluster }) => cluster.lapses).sort(byStart),
    expected: sum(parts.map(({ cluster }) => cluster.expected)),
    startUs: Math.min(...parts.filter((part) => !isSlight(part, parts[0])).map(({ firstUs }) => firstUs)),
  }));
}
