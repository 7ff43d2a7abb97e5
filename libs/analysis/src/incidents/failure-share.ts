import { countBelow, countWithin, grouped, sum } from '../statistics';
import { kindOf } from '../traces/kinds';
import type { Lapse, Service } from '../traces/trace';
import type { Burst } from './bursts';

/** Once in 20,000 by chance, for what has passed a first test already. */
const SURPRISE_MIN = 10;
/** Devices that have sent nothing at other times are taken to fail once in twenty. */
const PRIOR = { failed: 0.5, sent: 10 };

/**
 * Whether a burst of failures is surely more than twice what as many requests bring at other times. Each kind
 * of device is held to its own share, since those on a lossy network may all send at once. `all` are the
 * fleet's failures, as these devices may have had other labels at other times.
 */
export function failsMoreOften(
  { scan, fromUs, widthUs }: Burst,
  all: readonly Lapse[],
  service: Service,
): boolean {
  const toUs = fromUs + widthUs;
  const traces = new Set(scan.scope.traces);
  const elsewhen = all.filter(
    ({ trace, startUs }) => traces.has(trace) && (startUs < fromUs || (startUs >= toUs && !scan.isStep)),
  );
  const failedElsewhen = grouped(elsewhen, ({ trace }) => kindOf(trace));
  const expected = [...grouped(scan.scope.traces, kindOf)].map(([kind, alike]) => {
    const sentUs = alike.map(({ requests }) => requests[service].sentUs);
    const sent = sum(sentUs.map((own) => countWithin(own, fromUs, toUs)));
    const sentElsewhen = sum(sentUs.map((own) => countBelow(own, scan.isStep ? toUs : Infinity))) - sent;
    return (sent * ((failedElsewhen.get(kind)?.length ?? 0) + PRIOR.failed)) / (sentElsewhen + PRIOR.sent);
  });
  const [failed, allowed] = [scan.lapsesIn(fromUs, widthUs).length, 2 * sum(expected)];
  return failed > allowed && failed * Math.log(failed / allowed) - failed + allowed >= SURPRISE_MIN;
}
