import { compareEvents, type DeviceEvent } from '@fleet-twin/events';
import { grouped } from '../statistics';
import { type IncidentFilter, Tracer } from '../traces/tracer';
import type { Finding } from './describe';
import { findIncidents } from './find';
import type { Incident } from './incident';

/** For events that are all at hand, in any order. */
export function findingsIn(events: readonly DeviceEvent[], filter?: IncidentFilter): Finding[] {
  const tracer = new Tracer(filter);
  for (const own of grouped(events, ({ device }) => device).values())
    for (const event of own.sort(compareEvents)) tracer.add(event);
  const steps = findIncidents(tracer.finish());
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value.findings;
  }
}

export function incidentsIn(events: readonly DeviceEvent[], filter?: IncidentFilter): Incident[] {
  return findingsIn(events, filter).map(({ incident }) => incident);
}
