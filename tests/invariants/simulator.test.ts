import { eventToJson, formatTime } from '@fleet-twin/events';
import { readScenario, Simulation } from '@fleet-twin/simulation';
import { emptyTwin, evolve, viewOf } from '@fleet-twin/twin';
import fc from 'fast-check';
import { anyFault } from '../support/faults';
import { asKernelState, realState } from '../support/kernel-state';
import { Workspace } from '../support/product';

const seconds = (min, max) => fc.integer({ min, max }).map((count) => `${count}s`);

/** Small fleets under strain, so that fetches time out, queues fill and channels die. */
const anyScenario = fc
  .record({
    seed: fc.nat(),
    duration: fc.constant('4m'),
    groups: fc.tuple(
      fc.record({
        name: fc.constant('d'),
        devices: fc.integer({ min: 2, max: 6 }),
        firmware: fc.constant('config-poller'),
        network: fc.constantFrom('lte-m', 'nb-iot', 'ideal', { roundTrip: '3s', loss: '20%' }),
        with: fc.record({
          every: seconds(2, 20),
          arrivals: fc.constantFrom('poisson', 'fixed'),
          timeout: seconds(1, 8),
          retry: fc.record({
            policy: fc.constantFrom('none', 'fixed', 'full-jitter', 'decorrelated-jitter'),
          }),
        }),
      }),
      fc.record({
        name: fc.constant('other'),
        devices: fc.constant(2),
        firmware: fc.constantFrom('http-telemetry', 'sleepy-sensor', 'stream-logger'),
        with: fc.record({ every: seconds(5, 30) }),
        minimumCheckIn: seconds(5, 60),
      }),
    ),
    cloud: fc.record({
      config: fc.record({
        workers: fc.constant(1),
        service: fc.record({ exponential: seconds(1, 2) }),
        queue: fc.nat(4),
      }),
    }),
    faults: fc.array(anyFault, { maxLength: 8, size: 'max' }),
  })
  .map((scenario) => JSON.stringify(scenario));

function simulate(text, seed = undefined) {
  const { scenario } = readScenario({ text, seed, file: 'scenario.json' });
  const events = [];
  return { scenario, events, simulation: new Simulation(scenario, (event) => events.push(event)) };
}

const byIdentity = (events) =>
  events.toSorted((a, b) => a.device.localeCompare(b.device) || a.boot - b.boot || a.seq - b.seq);

let server;
let fleets = 0;
beforeAll(async () => (server = await new Workspace().serve()));

describe('the same scenario and seed', () => {
  it('give the same events however the run is paced, and another seed gives others', () => {
    const property = fc.property(anyScenario, fc.integer({ min: 1, max: 50 }), (text, slice) => {
      const [whole, sliced, other] = [simulate(text), simulate(text), simulate(text, String(2 ** 40))];
      whole.simulation.runUntil(Infinity);
      while (!sliced.simulation.finished) sliced.simulation.runEvents(slice);
      other.simulation.runUntil(Infinity);
      expect(JSON.stringify(byIdentity(sliced.events))).toBe(JSON.stringify(byIdentity(whole.events)));
      expect(sliced.simulation.report()).toEqual(whole.simulation.report());
      expect(other.simulation.report().digest).not.toBe(whole.simulation.report().digest);
    });
    fc.assert(property, { seed: 4, numRuns: 20 });
  });

  it("give the same events on a server's threads, two runs at once, as in this process", () => {
    const property = fc.asyncProperty(anyScenario, async (text) => {
      const { simulation, events } = simulate(text);
      simulation.runUntil(Infinity);
      const own = events.filter(({ device }) => device === 'd-1').map(eventToJson);
      const runs = [`fleets/f${fleets++}`, `fleets/f${fleets++}`].map(async (fleet) => {
        expect(await server.post(`${fleet}/simulation`, text)).toMatchObject(simulation.report());
        expect(await server.post(`${fleet}/verify`)).toMatchObject({
          ok: true,
          digest: simulation.report().digest,
        });
        expect((await server.get(`${fleet}/devices/d-1/timeline`)).events).toEqual(own);
      });
      await Promise.all(runs);
    });
    return fc.assert(property, { seed: 4, numRuns: 4, endOnFailure: true });
  });
});

describe("a twin equals its kernel's real state", () => {
  it('at every moment of a run', () => {
    const seen = new Set();
    const property = fc.property(anyScenario, (text) => {
      const { simulation, events } = simulate(text);
      const twins = new Map();
      while (!simulation.finished) {
        simulation.runEvents(1);
        for (const event of events.splice(0)) {
          twins.set(event.device, evolve(twins.get(event.device) ?? emptyTwin(), event));
          seen.add(event.fact.outcome ?? event.fact.type);
        }
        for (const actor of simulation.actors) {
          expect(JSON.stringify(asKernelState(viewOf(actor.id, twins.get(actor.id))))).toBe(
            JSON.stringify(realState(actor)),
          );
        }
      }
    });
    fc.assert(property, { seed: 5, numRuns: 25 });
    expect([...seen]).toEqual(
      expect.arrayContaining([
        'OK',
        'SERVERERROR',
        'ABANDONED',
        'DISCONNECTED',
        'channel.refused',
        'http.ended',
        'device.powered-off',
        'kernel.crashed',
        'update.installed',
      ]),
    );
  });

  it('when it is asked for at a time, through the stores', () => {
    const anyOffsetsUs = fc
      .uniqueArray(fc.integer({ min: 0, max: 240 }), { minLength: 4, maxLength: 4 })
      .map((list) => list.map((second) => second * 1e6));
    const property = fc.asyncProperty(anyScenario, anyOffsetsUs, async (text, offsetsUs) => {
      const fleet = `fleets/f${fleets++}`;
      await server.post(`${fleet}/simulation`, text);
      const { scenario, simulation } = simulate(text);
      for (const offsetUs of [...offsetsUs.toSorted((a, b) => a - b), Infinity]) {
        simulation.runUntil(scenario.start + offsetUs);
        const query = offsetUs === Infinity ? {} : { at: formatTime(scenario.start + offsetUs) };
        for (const actor of simulation.actors) {
          expect(asKernelState(await server.get(`${fleet}/devices/${actor.id}`, query))).toEqual(
            realState(actor),
          );
        }
        const connected = simulation.actors.filter((actor) => realState(actor).status === 'CONNECTED');
        expect((await server.get(`${fleet}/state`, query)).network.CONNECTED).toBe(connected.length);
      }
    });
    return fc.assert(property, { seed: 5, numRuns: 6, endOnFailure: true });
  });
});
