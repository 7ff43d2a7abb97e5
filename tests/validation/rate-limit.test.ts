import { readScenario, Simulation } from '@fleet-twin/simulation';

jest.setTimeout(600_000);

it('lets 100,000 devices back through 100 connections a second in no less than 1,000 s', () => {
  const text = `
    duration: 1h
    rampUp: 20m
    groups:
      - { name: d, devices: 100000, firmware: none, network: ideal, reconnect: { timeout: 1h } }
    cloud:
      gateway: { rate: 100/s }
    faults:
      - { kind: network-outage, at: 25m, for: 5m }`;
  const { scenario } = readScenario({ file: 'limit.yaml', text });
  const endUs = scenario.start + 30 * 60e6;
  const returns = [];
  new Simulation(scenario, ({ fact, atUs }) => {
    if (fact.status === 'CONNECTED' && atUs >= endUs) returns.push((atUs - endUs) / 1e6);
  }).runUntil(Infinity);
  const last = returns.reduce((a, b) => Math.max(a, b));
  process.stderr.write(`| 100,000 devices at 100/s | 1000 | ${last.toFixed(2)} |\n`);
  expect(returns).toHaveLength(100_000);
  expect(last).toBeGreaterThanOrEqual(1000);
  expect(last).toBeLessThan(1001);
});
