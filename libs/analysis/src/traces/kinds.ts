import { labelsText } from '@fleet-twin/events';
import { grouped } from '../statistics';
import { labelsAt, type Trace } from './trace';

const KIND_DEVICES_MIN = 10;

/** Devices that began with the same labels are of one kind. */
export function kindOf(trace: Trace): string {
  return labelsText(labelsAt(trace, 0));
}

/** Works something out for each kind of device or, for a kind that has few, from all of them. */
export function perKind<Value>(
  traces: readonly Trace[],
  valueOf: (alike: readonly Trace[]) => Value,
): (trace: Trace) => Value {
  const ofAll = valueOf(traces);
  const values = new Map(
    [...grouped(traces, kindOf)].map(([kind, alike]) => [
      kind,
      alike.length < KIND_DEVICES_MIN ? ofAll : valueOf(alike),
    ]),
  );
  return (trace) => values.get(kindOf(trace))!;
}
