import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { until, Workspace } from './support/product';

const SCENARIO = `
duration: 40m
groups:
  - { name: meters, devices: 60, firmware: none, labels: { carrier: alpha } }
  - { name: pumps, devices: 8, firmware: none, labels: { carrier: beta } }
faults:
  - { kind: cloud-outage, at: 5m, for: 10m, group: meters }
  - { kind: power-cut, at: 25m, for: 2m, group: pumps }
`;

const here = new Workspace();
const contentOf = (name) => readFileSync(join(here.directory, name), 'utf8');
let server;
beforeAll(async () => {
  server = await here.serve();
  await server.post('fleets/plant/simulation', SCENARIO);
});

it('writes a scenario and a page, and the comparison that it suggests runs', async () => {
  const files = ['--out', 'cut.yaml', '--report', 'cut.html'];
  const fit = await here.json('fit', 'plant', '1', '--from', '2031-03-04T00:20:00Z', ...files);
  expect(fit).toMatchObject({ file: 'cut.yaml', incident: { devices: 8 }, closeness: { verdict: 'good' } });
  expect(contentOf('cut.yaml')).toBe(fit.scenario);
  expect(contentOf('cut.html')).toContain('<svg');

  const command = fit.scenario.trimEnd().split('fleet-twin ').at(-1).split(' ');
  expect(await here.run(...command, '--seeds', '2')).toMatchObject({ code: 0 });
});

it('gives a pipe the scenario alone', async () => {
  const { stdout, stderr } = await here.run('fit', 'plant', '2');
  expect(stdout).toBe((await server.post('fleets/plant/incidents/2/fit')).scenario);
  expect(stderr).toMatch(/Recorded +2m0\ds/);
});

it('leaves the files as they were if it cannot fit', async () => {
  here.write('mine.yaml', 'edited');
  const files = ['--out', 'mine.yaml', '--report', 'none.html'];
  expect(await here.run('fit', 'plant', '2', '--mechanism', 'backoff', ...files)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('backoff cannot explain outage-20310304T002500Z. Use delay'),
  });
  expect([contentOf('mine.yaml'), existsSync(join(here.directory, 'none.html'))]).toEqual(['edited', false]);
  expect(await server.send('POST', '/api/fleets/plant/incidents/3/fit')).toMatchObject({ status: 404 });
});

it('is a job that shows progress and can be cancelled', async () => {
  const { job } = await server.post('fleets/plant/incidents/1/fit', undefined, { prefer: 'respond-async' });
  await until(async () => (await server.get(`jobs/${job}`)).progress.share > 0);
  await server.send('DELETE', `/api/jobs/${job}`);
  expect(await server.get(`jobs/${job}`, { wait: '20s' })).toMatchObject({ state: 'cancelled' });
});
