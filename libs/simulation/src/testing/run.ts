import { readScenario } from '../scenario/read-scenario';
import { Simulation } from '../simulation';

/**
 * Runs a scenario, given as the object that its file would hold, with one group of pollers by default.
 * Their clocks keep time. `modules` stands in for the files that it names.
 */
export function run({ group = {}, modules = {}, ...rest }, onEvent = undefined) {
  const groups = [{ name: 'd', devices: 100, firmware: 'config-poller', clock: { drift: 0 }, ...group }];
  const { scenario } = readScenario(
    { file: 'test.json', text: JSON.stringify({ groups, ...rest }) },
    (name) => modules[name],
  );
  const events = [];
  const simulation = new Simulation(scenario, onEvent ?? ((event) => events.push(event)));
  simulation.runUntil(Infinity);
  const ofType = (type) =>
    events
      .filter(({ fact }) => fact.type === type)
      .map(({ device, atUs, labels, fact }) => ({
        device,
        seconds: (atUs - scenario.start) / 1e6,
        labels,
        ...fact,
      }));
  return { report: simulation.report(), events, ofType };
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];
}
