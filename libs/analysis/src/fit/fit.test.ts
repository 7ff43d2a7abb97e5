import { parseTime } from '@fleet-twin/events';
import { readScenario, Simulation, Trial } from '@fleet-twin/simulation';
import { incidentsIn } from '../incidents/in-memory';
import { HOUR, Log, MINUTE, usOf } from '../testing/log';
import { largestGap } from './closeness';
import { fitIncident } from './fit';
import { fitPage } from './page';
import { recordingsIn } from './recording';

const read = (text, more = {}) => readScenario({ file: 'a.yaml', text, ...more });

function tried({ source, warmUpUs = 0, spells }) {
  const trial = new Trial(readScenario(source).scenario, warmUpUs, spells);
  trial.runUntil(Infinity);
  return trial.result();
}

function eventsOf(text, set = []) {
  const events = [];
  new Simulation(read(text, { set }).scenario, (event) => events.push(event)).runUntil(Infinity);
  return events;
}

/** Of the worst incident. The file that it gives must be read without a warning. */
async function fitted(
  events,
  { signal = new AbortController().signal, onProgress = () => {}, ...order } = {},
) {
  const laboratory = { trial: async (trial) => tried(trial) };
  const recording = JSON.parse(JSON.stringify(recordingsIn(events)[0]));
  const fit = await fitIncident({ fleet: 'f', recording, ...order }, laboratory, { signal, onProgress });
  const { scenario, warnings } = read(fit.scenario);
  expect(warnings).toEqual([]);
  return {
    ...fit,
    parsed: scenario,
    origin: (path) => fit.values.find((value) => value.path === path).origin,
  };
}

const p90Of = (text, ...set) => incidentsIn(eventsOf(text, set))[0].reconnectSeconds.p90;
const expectNear = (value, wanted, share) => expect(Math.abs(value / wanted - 1)).toBeLessThan(share);

const truth = (group, fault, cloud = '{}') => `
seed: 42
duration: 2h
rampUp: 20m
groups: [{ name: hit, devices: 200, firmware: none, ${group} }]
cloud: ${cloud}
faults: [{ at: 30m, ${fault} }]`;

/** Of 60 devices, 40 drop in the same second, and each is out for the time that `lengthOf` gives it. */
function outage(lengthOf, labelsOf = undefined) {
  const log = new Log(3 * HOUR);
  log.add(40, labelsOf).forEach((device, index) => log.drop(device, HOUR, lengthOf(index)));
  log.add(19);
  return log.events;
}

describe('an incident whose truth is known', () => {
  it('finds the gateway and the lack of jitter behind waves, and that jitter would have helped', async () => {
    const text = truth(
      'reconnect: { retry: { policy: exponential, cap: 2m } }',
      'kind: cloud-outage, for: 5m',
      '{ gateway: { rate: 2/s, queue: 10 } }',
    );
    const fit = await fitted(eventsOf(text));
    expect(fit.mechanisms.map(({ standing }) => standing)).toEqual(['chosen', 'worse', 'worse']);
    expect([fit.mechanism, fit.origin('cloud.gateway.rate')]).toEqual(['capacity', 'fitted']);
    expectNear(fit.parsed.cloud.gateway.rate, 2, 0.2);
    expect(fit.whatIfs[0]).toBe('groups.hit.reconnect.retry.policy=full-jitter');
    expect(p90Of(text, fit.whatIfs[0])).toBeLessThan(0.6 * p90Of(text));
    for (const change of [fit.whatIfs[0], 'devices=400'])
      expectNear(p90Of(fit.scenario, change), p90Of(text, change), 0.2);
  });

  it('finds the cap of a back-off, and calls a capacity that was never reached an assumption', async () => {
    const events = eventsOf(truth('reconnect: { retry: { cap: 2m } }', 'kind: cloud-outage, for: 10m'));
    const fit = await fitted(events, { mechanism: 'backoff' });
    expectNear(fit.parsed.groups[0].reconnect.retry.cap, 120e6, 0.2);
    expectNear(fit.parsed.faults[0].for, 600e6, 0.03);
    expect(fit.origin('groups.hit.reconnect.retry.cap')).toBe('fitted');
    expect(fit.scenario).toMatch(/rate: \S+ +# assumed: /);

    // The figures are those of the file as it stands, and the curves share the time of its course.
    const runs = fit.closeness.seeds.map((seed) => eventsOf(fit.scenario, [`seed=${seed}`]));
    const pooled = runs.flatMap((run, index) =>
      run.map((each) => ({ ...each, device: `${index}${each.device}` })),
    );
    expect(incidentsIn(pooled)[0].reconnectSeconds).toMatchObject(fit.closeness.simulated);
    const { start, fromUs, everyUs, faultUs, recorded } = fit.curves;
    expect(parseTime(start)).toBe(fit.parsed.start + fromUs);
    expect(fit.parsed.start + faultUs).toBe(usOf(30 * MINUTE));
    expect(recorded.indexOf(200)).toBe(Math.floor((faultUs - fromUs) / everyUs));
  });

  it('counts the devices that sent nothing while a service was down among those that it hit', async () => {
    const text = `
duration: 40m
groups: [{ name: d, devices: 150, firmware: config-poller, with: { every: 4m, arrivals: fixed } }]
faults: [{ kind: cloud-outage, service: config, at: 20m, for: 2m }]`;
    const { incident, parsed, values } = await fitted(eventsOf(text), { mechanism: 'backoff' });
    expect(incident.devices).toBeLessThan(100);
    expectNear(parsed.groups[0].devices, 150, 0.2);
    expect(parsed.faults).toMatchObject([{ kind: 'cloud-outage', service: 'config' }]);
    expect(values).toContainEqual(expect.objectContaining({ path: 'groups.hit.with.every', value: '4m' }));
  });

  it.each([
    ['flapping', 'kind: flapping, for: 5m, share: 10%', 'flapping'],
    ['power-cut', 'kind: power-cut, for: 5m, share: 3%', 'delay'],
    ['kernel-crash', 'kind: kernel-crash, share: 4%', 'delay'],
  ])('makes a %s again', async (kind, fault, mechanism) => {
    const fit = await fitted(eventsOf(truth('', fault)));
    expect(fit).toMatchObject({ mechanism, parsed: { faults: [{ kind }] } });
    expect(fit.closeness.verdict).not.toBe('poor');
    expect(incidentsIn(eventsOf(fit.scenario))[0]).toMatchObject({
      kind: fit.incident.kind,
      devices: fit.incident.devices,
    });
  });

  it('repeats each crash of one device in a loop, and refuses a mechanism that has no part in it', async () => {
    const crashes = [0, 1, 2, 3, 4, 5].map((n) => `{ kind: application-crash, at: ${600 + 20 * n}s }`);
    const events = eventsOf(`
duration: 20m
groups: [{ name: d, devices: 1, firmware: config-poller }]
faults: [${crashes.join()}]`);
    const { parsed, closeness } = await fitted(events);
    expect(parsed.faults.map(({ at }) => parsed.start + at)).toEqual(
      [600, 620, 640, 660, 680, 700].map(usOf),
    );
    expect(closeness.verdict).toBe('good');
    await expect(fitted(events, { mechanism: 'capacity' })).rejects.toThrow(
      /capacity cannot explain crash-loop/,
    );
  });
});

describe('a log', () => {
  it('says that it cannot tell a slow gateway from devices that take their time', async () => {
    const log = new Log(3 * HOUR);
    for (const device of log.add(40)) log.drop(device, HOUR, log.random.between(300, 700));
    const { mechanisms, unknowns } = await fitted(log.events);
    expect(mechanisms.filter(({ standing }) => standing !== 'worse').length).toBeGreaterThan(1);
    expect(unknowns[0]).toMatch(/^Whether .* set the pace/);
  });

  it('ends the fault for all at once if they came back closer together than they dropped', async () => {
    const log = new Log(3 * HOUR);
    log.add(40).forEach((device, index) => log.drop(device, HOUR + 2 * index, 300 - 2 * index + (index % 8)));
    const { parsed, closeness } = await fitted(log.events, { mechanism: 'backoff' });
    expect(parsed.faults).toMatchObject([
      { service: 'all' },
      { service: 'gateway', at: parsed.faults[0].at },
    ]);
    expect(closeness.verdict).toBe('good');
  });

  it('quotes no cause from a log that gives none', async () => {
    const log = new Log(3 * HOUR);
    for (const device of log.add(10)) log.drop(device, HOUR, 300);
    const { scenario } = await fitted(log.events, { mechanism: 'delay' });
    expect(scenario).toMatch(/kind: .*# assumed: the devices lost their link, with no other cause given/);
  });

  it('leaves out the devices that never came back, and says so', async () => {
    const events = outage((index) => (index < 10 ? Infinity : 300 + index));
    const { parsed, unknowns, closeness } = await fitted(events, { mechanism: 'delay' });
    expect(parsed.groups.map(({ devices }) => devices)).toEqual([30, 30]);
    expect(unknowns.join()).toContain('Why 10 never came back');
    expect(closeness.verdict).toBe('good');
  });

  it('leaves out a few that came back hours after the rest, and says so', async () => {
    const { parsed, unknowns, closeness } = await fitted(
      outage((index) => (index < 4 ? 6000 : 300 + ((index * index) % 37))),
    );
    expect([parsed.groups[0].devices, closeness.verdict]).toEqual([36, 'good']);
    expect(closeness.recorded.p90).toBeLessThan(340);
    expect(unknowns.join()).toContain('Why 4 came back far later');
    expect(parsed.groups[0].reconnect.retry.base).toBeLessThan(300e6);
  });

  it('judges the recovery from a long outage, and not the outage', async () => {
    const log = new Log(80 * HOUR);
    log.add(40).forEach((device, index) => log.drop(device, HOUR, 72 * HOUR + (index % 2) * 1800));
    const { closeness, scenario } = await fitted(log.events, { mechanism: 'delay' });
    expect(closeness.verdict).toBe('poor');
    expect(scenario).toContain('3d30m');
  });

  it('assumes the recovery of an outage that outlasts it', async () => {
    const fit = await fitted(outage(() => Infinity));
    expect(fit).toMatchObject({ mechanism: 'unknown', closeness: { verdict: 'untested' } });
    expect([fit.parsed.faults[0].for, fit.origin('faults.0.for')]).toEqual([2 * HOUR * 1e6, 'assumed']);
    expect(tried({ source: { file: 'a', text: fit.scenario } }).recovery.outcome).toBe('recovered');
  });

  it('warns of a fit that is poor', async () => {
    const events = outage((index) => (index % 2 === 0 ? 300 : 900));
    const fit = await fitted(events, { mechanism: 'delay' });
    expect(fit.closeness.verdict).toBe('poor');
    expect(fit.scenario).toContain('# Warning: the fit is poor.');
  });

  it('has its labels kept as text in the file and the page', async () => {
    const [key, value] = ['a: "b" #c', '<script>&x\nseed: 9\u2028*y\u0085 }'];
    const events = outage(
      (index) => 300 + index,
      () => ({ [key]: value }),
    );
    const fit = await fitted(events, { mechanism: 'delay', fleet: 'x\nseed: 8', file: 'y\nseed: 7' });
    expect(fit.parsed).toMatchObject({ seed: 1, groups: [{ labels: { [key]: [{ value }] } }, {}] });
    expect(fitPage(fit)).not.toContain('<script>');
  });
});

it('stops in the search when it is cancelled', async () => {
  const cancelling = new AbortController();
  const onProgress = jest.fn(() => cancelling.abort(new Error('enough')));
  const events = outage((index) => 300 + index);
  await expect(fitted(events, { signal: cancelling.signal, onProgress })).rejects.toThrow('enough');
  expect(onProgress).toHaveBeenCalledTimes(1);
});

it('takes a cliff that is a step late for no gap, and one that is two steps late for all of it', () => {
  const recorded = [0, 9, 9, 0, 0, 0, 0];
  expect(largestGap({ recorded, simulated: [0, 9, 9, 9, 0, 0, 0] })).toBe(0);
  expect(largestGap({ recorded, simulated: [0, 9, 9, 9, 9, 0, 0] })).toBe(9);
});
