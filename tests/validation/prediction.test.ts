import { parse } from 'yaml';
import { Workspace } from '../support/product';

// RIPE Atlas measurement 7000 on 2016-07-13, 00:00 to 08:11 UTC. We may not ship it, so this needs a copy.
const log = process.env.RIPE_ATLAS_LOG;

(log ? it : it.skip)("predicts a real log's second storm from a fit of its first", async () => {
  const here = new Workspace();
  await here.serve();
  await here.json('import', log, '--fleet', 'ripe');
  const { scenario } = await here.json('fit', 'ripe', '1', '--to', '2016-07-13T07:00:00Z');
  const { start, groups } = parse(scenario);
  expect(groups[0]).toMatchObject({ devices: 175, labels: { controller: 'ctr-ams03' } });

  const at = (Date.parse('2016-07-13T07:45:28Z') - Date.parse(start)) / 1000;
  here.write(
    'second.yaml',
    scenario.replace(/ at: \S+/, ` at: ${at}s`).replace('devices: 175', 'devices: 177'),
  );
  await here.json('simulate', 'second.yaml', '--fleet', 'predicted');
  const [predicted] = (await here.json('incidents', 'predicted')).incidents;
  expect(predicted).toMatchObject({ start: '2016-07-13T07:45:28Z', devices: 177 });
  for (const [name, known] of Object.entries({ p50: 452, p90: 705 }))
    expect(Math.abs(predicted.reconnectSeconds[name] / known - 1)).toBeLessThan(0.15);
});
