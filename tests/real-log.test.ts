import { Workspace } from './support/product';

// RIPE Atlas measurement 7000 on 2016-07-13, 00:00 to 08:11 UTC. We may not ship it, so this needs a copy.
const log = process.env.RIPE_ATLAS_LOG;

(log ? it : it.skip)('gives the known counts of disconnected probes in a real log', async () => {
  const here = new Workspace();
  await here.serve();
  expect(await here.json('import', log, '--fleet', 'ripe')).toMatchObject({
    accepted: 5091,
    rejected: 0,
    devices: 1275,
  });
  expect(await here.json('import', log, '--fleet', 'ripe')).toMatchObject({ accepted: 0, duplicates: 5091 });
  for (const [time, probes] of Object.entries({ '05:40': 76, '05:50': 146, '06:10': 80, '07:50': 267 })) {
    expect((await here.json('state', 'ripe', '--at', `2016-07-13T${time}:00Z`)).network.CONNECTING).toBe(
      probes,
    );
  }
  expect(await here.json('verify', 'ripe')).toMatchObject({ ok: true });
});
