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
  const ofType = (...types) =>
    events
      .filter(({ fact }) => types.includes(fact.type))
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

/** One device, on a network that connects in 2 s and has a round trip of 1 s, and a cloud that takes no time. */
export function runOne({ group = {}, ...rest }) {
  const network = { attach: '1.5s', handshake: '500ms', roundTrip: '1s' };
  const cloud = { config: { service: 0 }, http: { service: 0 } };
  const result = run({ duration: '10m', cloud, ...rest, group: { devices: 1, network, ...group } });
  const changes = result.ofType('network.status-changed', 'network.reasons-changed');
  return {
    ...result,
    statuses: result.ofType('network.status-changed').map(({ status, seconds }) => `${status}@${seconds}`),
    /** The seconds at which a reason is set, cleared, set again and so on. */
    spans: (bit) =>
      changes
        .filter(({ reasons }, index) => (reasons & bit) !== ((changes[index - 1]?.reasons ?? 0) & bit))
        .map(({ seconds }) => seconds),
  };
}

/** The part of a scenario that runs a generator as its group's firmware. */
export function app(firmware, group = {}) {
  return { group: { firmware: './app.ts', ...group }, modules: { './app.ts': { run: firmware } } };
}
