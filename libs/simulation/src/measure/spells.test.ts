import { readScenario } from '../scenario/read-scenario';
import { Trial } from './trial';

/** In seconds, of one device that connects in 2 s, has a round trip of 1 s and waits 5 s before a retry. */
function spellsOf(kind, fault) {
  const group = {
    name: 'd',
    devices: 1,
    network: { attach: '1.5s', handshake: '500ms', roundTrip: '1s' },
    clock: { drift: 0 },
    firmware: 'config-poller',
    with: { every: '20s', arrivals: 'fixed', retry: { policy: 'fixed', base: '5s' } },
  };
  const file = { duration: '5m', groups: [group], cloud: { config: { service: 0 } }, faults: [fault] };
  const trial = new Trial(readScenario({ file: 'a.json', text: JSON.stringify(file) }).scenario, 0, kind);
  trial.runUntil(Infinity);
  return trial.result().spells.flatMap((own) => own.map((spell) => spell.map((us) => us && us / 1e6)));
}

it.each([
  [{ kind: 'network-outage', for: '30s' }, [60, 92]],
  [{ kind: 'power-cut', for: '30s' }, [60, 92]],
  [{ kind: 'network-outage', for: '1h' }, [60, null]],
  [{ kind: 'kernel-crash' }, [60, 62]],
  [{ kind: 'application-crash' }, [60, 61]],
])('times the spell of %j, and not the boot', (fault, spell) => {
  expect(spellsOf('link', { at: '1m', ...fault })).toEqual([spell]);
});

it('times a failing service from the first request that failed to the next that worked', () => {
  const fault = { kind: 'cloud-outage', service: 'config', at: '1m', for: '1m' };
  const [[start, end], ...others] = spellsOf('config', fault);
  expect(others).toEqual([]);
  // A try and its pause take 6 s, and a request reaches the server after half a second.
  expect(end - start).toBeCloseTo(6 * Math.ceil((119.5 - start) / 6) + 1, 1);
  expect(spellsOf('http', fault)).toEqual([]);
});
