import { Workspace } from './support/product';

// RIPE Atlas measurement 7000 on 2016-07-13, 00:00 to 08:11 UTC. We may not ship it, so this needs a copy.
const log = process.env.RIPE_ATLAS_LOG;

(log ? it : it.skip)('gives the known answers for a real log', async () => {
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

  const { incidents } = await here.json('incidents', 'ripe');
  const storms = incidents.slice(0, 2).sort((a, b) => a.start.localeCompare(b.start));
  const known = [
    { controller: 'ctr-ams03', minute: '05:48', devices: 175, p10: 171, p50: 465, p90: 722 },
    { controller: 'ctr-ams02', minute: '07:45', devices: 177, p10: 202, p50: 452, p90: 705 },
  ];
  known.forEach(({ controller, minute, ...figures }, index) => {
    const { labels, start, devices, reconnectSeconds } = storms[index];
    expect([labels, start.slice(11, 16)]).toEqual([{ controller }, minute]);
    for (const [name, figure] of Object.entries(figures))
      expect(Math.abs({ devices, ...reconnectSeconds }[name] / figure - 1)).toBeLessThan(0.03);
  });
});
