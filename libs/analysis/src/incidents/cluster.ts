import { MINUTE_US } from '@fleet-twin/events';
import { ascending, quantile } from '../statistics';
import { byStart, type Lapse } from '../traces/trace';

/** The lapses that one incident is made of. */
export interface Cluster {
  /** In order of start. */
  readonly lapses: readonly Lapse[];
  /** How many of them the baseline would have brought anyway. */
  readonly expected: number;
  /** Given if a few lapses that came earlier are not when it began. */
  readonly startUs?: number | undefined;
}

const SLACK_US = MINUTE_US;
const SLIGHT_SHARE = 0.15;

function outline({ lapses }: Cluster) {
  const [firstUs, lastUs] = [lapses[0]!.startUs, lapses.at(-1)!.startUs];
  const endsUs = ascending(lapses.map(({ endUs }) => endUs));
  return {
    firstUs,
    lastUs,
    paceUs: (lastUs - firstUs) / lapses.length,
    easedUs: quantile(endsUs, 0.25),
    endsUs,
  };
}

/**
 * Whether a later cluster is more of an earlier one. One fault can show in parts: devices that hold a
 * connection drop at once, and those that sleep fail as they wake. They begin in one run, and end together.
 */
function continues(earlier: ReturnType<typeof outline>, later: ReturnType<typeof outline>): boolean {
  if (later.firstUs > earlier.lastUs + Math.max(SLACK_US, 5 * later.paceUs)) return false;
  if (later.easedUs === earlier.easedUs) return true;
  const lengthUs = Math.min(earlier.easedUs, later.easedUs) - earlier.firstUs;
  const slackUs = Math.max(2 * SLACK_US, lengthUs / 4);
  const lastEndUs = quantile(earlier.endsUs, 0.9);
  return (
    later.easedUs >= earlier.easedUs - slackUs &&
    later.easedUs <= Math.min(lastEndUs, earlier.easedUs + lengthUs) + slackUs
  );
}

export function merged(clusters: readonly Cluster[]): Cluster[] {
  const kept: { cluster: Cluster; shape: ReturnType<typeof outline> }[] = [];
  for (const cluster of clusters.toSorted((a, b) => byStart(a.lapses[0]!, b.lapses[0]!))) {
    const shape = outline(cluster);
    const earlier = kept.findLast((each) => continues(each.shape, shape));
    if (!earlier) {
      kept.push({ cluster, shape });
      continue;
    }
    const isSlight = earlier.cluster.lapses.length < SLIGHT_SHARE * cluster.lapses.length;
    earlier.cluster = {
      lapses: [...earlier.cluster.lapses, ...cluster.lapses].sort(byStart),
      expected: earlier.cluster.expected + cluster.expected,
      startUs: isSlight ? shape.firstUs : earlier.cluster.startUs,
    };
    earlier.shape = outline(earlier.cluster);
  }
  return kept.map(({ cluster }) => cluster);
}

/** Lapses in order of start, as a cluster for each stretch of time that they cover without a break. */
export function byOverlap(lapses: readonly Lapse[]): Cluster[] {
  const groups: Lapse[][] = [];
  let endUs = -Infinity;
  for (const lapse of lapses) {
    if (lapse.startUs > endUs) groups.push([]);
    groups.at(-1)!.push(lapse);
    endUs = Math.max(endUs, lapse.endUs);
  }
  return groups.map((group) => ({ lapses: group, expected: 0 }));
}
