import { type Incident, incidentsIn } from '@fleet-twin/analysis';
import { type DeviceEvent, parseTime, SECOND_US } from '@fleet-twin/events';
import { readScenario, Simulation } from '@fleet-twin/simulation';
import { faultyScenario, healthyScenario, type Injected } from './scenarios';

const START_TOLERANCE_SECONDS = 60;

/** What is found in a run, each with its start in seconds from that of the run. */
function search(given: object): (Incident & { atSeconds: number })[] {
  const { scenario } = readScenario({ file: 'scenario.json', text: JSON.stringify(given) });
  const events: DeviceEvent[] = [];
  new Simulation(scenario, (event) => events.push(event)).runEvents(Infinity);
  return incidentsIn(events).map((incident) => ({
    ...incident,
    atSeconds: (parseTime(incident.start) - scenario.start) / SECOND_US,
  }));
}

export interface Outcome {
  readonly seed: number;
  /** With how far off the start of its incident was, if it was found. */
  readonly faults: (Injected & { offSeconds: number | undefined })[];
  /** The incidents that are not the account of any fault. */
  readonly others: string[];
}

export function healthyTrial(seed: number, scale?: number): Outcome {
  return { seed, faults: [], others: search(healthyScenario(seed, scale)).map(({ id }) => id) };
}

export function faultyTrial(seed: number, scale?: number): Outcome {
  const { scenario, injected } = faultyScenario(seed, scale);
  const left = new Set(search(scenario));
  const faults = injected.map((fault) => {
    const match = [...left].find(
      ({ kind, atSeconds }) =>
        fault.shownAs.includes(kind) && Math.abs(atSeconds - fault.atSeconds) <= START_TOLERANCE_SECONDS,
    );
    if (match) left.delete(match);
    return { ...fault, offSeconds: match && Math.abs(match.atSeconds - fault.atSeconds) };
  });
  return { seed, faults, others: [...left].map(({ id }) => id) };
}
