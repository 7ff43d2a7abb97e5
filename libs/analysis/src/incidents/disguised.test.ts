import { DAY, HOUR, Log, MINUTE } from '../testing/log';

// Trouble that looks like a habit, like another incident, or like the baseline.

const beat = { type: 'log.written', bytes: 1 };
const outline = (log) =>
  log
    .incidents()
    .map(({ kind, start, devices, labels }) => [
      kind,
      Math.round(start / (5 * MINUTE)) * 5,
      devices,
      labels.site,
    ])
    .sort((a, b) => a[1] - b[1] || a[2] - b[2]);

/** Five sites of twenty devices. */
function sitesOf(log) {
  return ['a', 'b', 'c', 'd', 'e'].map((site) => log.add(20, () => ({ site })));
}

it('finds flapping in which devices are mostly down', () => {
  const log = new Log(3 * HOUR);
  log.each(
    sitesOf(log)[0],
    MINUTE,
    (device, at) => log.drop(device, at, 50),
    () => HOUR,
  );
  expect(outline(log)).toEqual([['flapping', 60, 20, 'a']]);
});

it('finds a fight over one id that lasts the whole log', () => {
  const log = new Log(HOUR);
  log.each(
    [sitesOf(log)[0][0]],
    4,
    (device, at) => log.status(device, at, 'CONNECTED', { cause: 'taken over' }),
    () => 1,
  );
  expect(log.incidents()).toMatchObject([
    { kind: 'flapping', devices: 1, deviceSecondsLost: 900, ongoing: true },
  ]);
});

it('finds a daytime outage of shops that are off each night', () => {
  const log = new Log(5 * DAY);
  const sites = sitesOf(log);
  log.each(
    sites.flat(),
    DAY,
    (device, at) => log.drop(device, at, 11 * HOUR),
    () => 20 * HOUR,
  );
  log.outage(sites[1], 2 * DAY + 11 * HOUR, 4 * HOUR);
  expect(outline(log)).toEqual([['outage', 59 * 60, 20, 'b']]);
});

it('finds two outages a day apart', () => {
  const log = new Log(2 * DAY);
  const [site] = sitesOf(log);
  log.outage(site, 14 * HOUR, 2 * HOUR);
  log.outage(site, DAY + 14.5 * HOUR, 2.5 * HOUR);
  expect(outline(log).map(([, minutes]) => minutes)).toEqual([14 * 60, 38.5 * 60]);
});

it('finds each silence of a site whose heartbeats are sometimes lost', () => {
  const log = new Log(16 * HOUR);
  const sites = sitesOf(log);
  const isSilent = (device, at) => sites[2].includes(device) && (at + 4 * HOUR) % (6 * HOUR) < HOUR;
  log.each(
    sites.flat(),
    5 * MINUTE,
    (device, at) => isSilent(device, at) || log.random.fraction() < 0.03 || log.write(device, at, beat),
  );
  expect(outline(log)).toEqual([120, 480, 840].map((minutes) => ['silence', minutes, 20, 'c']));
});

it('finds a rise in errors that lasts for most of the log, and calls it ongoing', () => {
  const log = new Log(HOUR);
  log.each(log.add(100), MINUTE, (device, at) => {
    const statusCode = at > 20 * MINUTE && log.random.fraction() < 0.3 ? 500 : 200;
    log.write(device, at, { type: 'http.ended', channel: 1, result: 'OK', statusCode, latencyUs: 0 });
  });
  expect(outline(log)).toEqual([['http-failures', 20, 100, undefined]]);
  expect(log.incidents()[0].ongoing).toBe(true);
});

it('tells apart a long outage and a brief one that begin together in different sites', () => {
  const log = new Log(6 * HOUR);
  const [a, b] = sitesOf(log);
  log.outage(a, HOUR, 3 * HOUR);
  log.outage(b.slice(1), HOUR + 5, 5 * MINUTE);
  expect(outline(log)).toEqual([
    ['outage', 60, 19, 'b'],
    ['outage', 60, 20, 'a'],
  ]);
});

it('keeps a sharp storm apart from a drawn-out one that it falls in', () => {
  const log = new Log(24 * HOUR);
  log.outage(log.add(200), 8 * HOUR, 30, HOUR);
  log.outage(
    log.add(190, () => ({ site: 'a' })),
    8.5 * HOUR,
    30,
    10,
  );
  expect(outline(log)).toEqual([
    ['reconnect-storm', 480, 200, undefined],
    ['reconnect-storm', 510, 190, 'a'],
  ]);
});

it('names all the sites of one outage', () => {
  const log = new Log(3 * HOUR);
  log.outage(sitesOf(log).slice(2).flat(), HOUR, HOUR);
  expect(outline(log)).toEqual([['outage', 60, 60, 'c,d,e']]);
});

it('finds an outage in a log that has nothing else', () => {
  const log = new Log(90);
  log.outage(
    Array.from({ length: 200 }, (_, index) => `d${index}`),
    0,
    DAY,
    90,
  );
  expect(log.incidents()).toMatchObject([{ kind: 'outage', start: 0, devices: 200, ongoing: true }]);
});

it('takes no start from a blip that came just before', () => {
  const log = new Log(12 * HOUR);
  const devices = log.add(12);
  log.drop(devices[11], 2 * HOUR - 5 * MINUTE, 20);
  log.outage(devices.slice(0, 4), 2 * HOUR, 6 * HOUR);
  expect(outline(log)).toEqual([['outage', 120, 4, undefined]]);
});
