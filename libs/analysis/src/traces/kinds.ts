import { labelsText } from '@fleet-twin/events';
import { grouped } from '../statistics';
import { labelsAt, type Trace } from './trace';

const KIND_DEVICES_MIN = 10;

/** Works something out for each kind of device: those that began with the same labels, or if they are few, all. */
export function perKind<Value>(
  traces: readonly Trace[],
  valueOf: (alike: readonly Trace[]) => Value,
): (trace: Trace) => Value {
  const kindOf = (trace: Trace) => labelsText(labelsAt(trace, 0));
  const ofAll = valueOf(traces);
  const values = new Map(
    [...grouped(traces, kindOf)].map(([kind, alike]) => [
      kind,
      alike.length < KIND_DEVICES_MIN ? ofAll : valueOf(alike),
    ]),
  );
  return (trace) => values.get(kindOf(trace))!;
}
