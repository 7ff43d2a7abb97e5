import { truncateSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { Workspace } from '../support/product';
import {
  card,
  eventually,
  expectAccessible,
  figuresIn,
  open,
  paramsOf,
  rowsOf,
  settled,
} from './support/browser';

const here = new Workspace();
const ODD = `<img src=x onerror=alert(1)> ?#/%2e ${'w'.repeat(80)}`;
const MIB = 1024 * 1024;
let server;

/** Of 40 devices, 30 drop at 01:00. Ten minutes later, 26 of them are back. */
const NIGHT = [
  'device,time,status',
  ...Array.from({ length: 40 }, (_, n) => [
    `d${n},2031-03-04T00:00:00Z,online`,
    ...(n < 30 ? [`d${n},2031-03-04T01:00:00Z,offline`] : []),
    ...(n < 26 ? [`d${n},2031-03-04T01:10:00Z,online`] : []),
  ]).flat(),
  'd39,2031-03-04T02:00:00Z,online',
].join('\n');

const SITE = `Box;Zeit;Zustand;Ort
<b>pump</b>;14.03.2031 15:06:00;online;north
..;14.03.2031 15:07:00;online;south
..;14.03.2031 15:10:00;NOK;south
..;yesterday;online;south
`;

const button = (scope, name) => scope.getByRole('button', { name, exact: true });
const names = async () => (await server.get('fleets')).fleets.map(({ name }) => name);
const store = (fleet, log) => server.post(`fleets/${encodeURIComponent(fleet)}/events`, log);

/** Drags files in from outside the browser, as the desktop does. */
async function drop(page, ...files) {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files, dragOperationsMask: 1 };
  const drag = (type) => session.send('Input.dispatchDragEvent', { type, x: 600, y: 30, data });
  await drag('dragEnter');
  await drag('dragOver');
  await page.getByText('Drop a log to see how it will be read').waitFor();
  await drag('drop');
  await card(page, 'Import preview').waitFor();
  await settled(page);
}

const written = (name, content) => join(here.directory, here.write(name, content));

beforeAll(async () => (server = await here.serve()));

it('says what to do without a fleet, then shows size, span, health and the worst incident', async () => {
  const page = await open(server, { zone: 'Europe/Berlin' });
  await page.getByText('There is no fleet yet').waitFor();
  await store('night', NIGHT);
  await store(ODD, 'device,time,status\na,2031-03-04T00:00:00Z,online');

  const night = card(page, 'night');
  await eventually(async () =>
    expect(await figuresIn(night)).toEqual({ Devices: '40', Events: '97', 'Connected at end': '90%' }),
  );
  expect(await night.textContent()).toContain('2031-03-04 01:00:00 to 03:00:00 CET');
  expect(await night.getByRole('img').getAttribute('aria-label')).toBe('36 CONNECTED, 4 CONNECTING');
  await card(page, ODD).getByText('No incidents.').waitFor();
  const worst = night.getByRole('link', { name: /of 30 devices/ });
  const { incidents } = await server.get('fleets/night/incidents');
  expect(Object.fromEntries(new URLSearchParams(await worst.getAttribute('href')))).toEqual({
    zone: 'Europe/Berlin',
    view: 'replay',
    fleet: 'night',
    incident: incidents[0].id,
  });
  await expectAccessible(page);

  await button(page, `Delete ${ODD}`).click();
  await page.keyboard.press('Escape');
  expect(await names()).toContain(ODD);
  await button(page, `Delete ${ODD}`).click();
  await button(page.getByRole('dialog'), 'Delete').click();
  await card(page, ODD).waitFor({ state: 'detached' });
  expect(await names()).toEqual(['night']);
});

it('simulates an example in the place of a fleet, and starts and stops one live', async () => {
  await store('mine', NIGHT);
  const page = await open(server);
  const form = card(page, 'Start an example');
  await form.getByRole('combobox').selectOption('minimal');
  await form.getByLabel('Devices').fill('7');
  await form.getByLabel('Fleet name').fill('mine');
  await form.getByText('taken by a fleet of 97 events').waitFor();
  expect(await button(form, 'Start').isDisabled()).toBe(true);
  await button(form, 'Replace it').click();
  await form.getByText('mine is ready.').waitFor();
  await eventually(async () => expect(await figuresIn(card(page, 'mine'))).toMatchObject({ Devices: '7' }));

  await form.getByLabel('Fleet name').fill('mine');
  await button(form, 'Use a free name').click();
  await form.getByRole('radio', { name: 'Live' }).check();
  await button(form, 'Start').click();
  await card(page, 'mine-2').locator('.live').waitFor();
  await button(page, 'Stop mine-2').click();
  await button(page.getByRole('dialog'), 'Stop').click();
  await card(page, 'mine-2').getByText('Ran live').waitFor();
});

it('previews a log dropped on another view, follows the mending, and imports it', async () => {
  const page = await open(server, { view: 'config', fleet: 'night' });
  await drop(page, written('site.csv', SITE));
  const preview = card(page, 'Import preview');
  expect(await preview.getByRole('alert').textContent()).toMatch(
    /^site.csv:1: found no column for the device/,
  );

  await preview.getByLabel('Column of the device').selectOption('Box');
  await preview.getByLabel('“NOK” means').selectOption('lost');
  await preview.getByLabel('Zone').selectOption('Europe/Berlin');
  await settled(page);
  expect(await figuresIn(preview)).toEqual({ Events: '3', Devices: '2', Skipped: '0', Rejected: '1' });
  expect(await rowsOf(page, 'First events of site.csv')).toEqual([
    ['2031-03-14 14:06:00 UTC', '<b>pump</b>', 'CONNECTED', '', 'ort=north'],
    ['2031-03-14 14:07:00 UTC', '..', 'CONNECTED', '', 'ort=south'],
    ['2031-03-14 14:10:00 UTC', '..', 'CONNECTING', '', 'ort=south'],
  ]);
  expect(await rowsOf(page, 'Rejected lines of site.csv')).toEqual([
    ['5', expect.stringContaining('"yesterday"')],
  ]);
  expect(await preview.textContent()).toContain('semicolons, header on line 1');
  expect(await names()).not.toContain('site');
  await expectAccessible(page);

  await button(preview, 'Import 3 events').click();
  await card(page, 'Imported').waitFor();
  expect(await figuresIn(card(page, 'Imported'))).toMatchObject({ Accepted: '3', Rejected: '1' });
  expect(await server.get('fleets/site')).toMatchObject({
    events: 3,
    first: expect.stringMatching(/T14:06:00/),
  });
  await page.getByRole('link', { name: 'Find its incidents' }).click();
  expect(paramsOf(page)).toEqual({ view: 'replay', fleet: 'site' });
});

it('merges files chosen by keyboard, and gives the command for those that it cannot send', async () => {
  const page = await open(server);
  const posted = [];
  page.on('request', (request) => request.method() === 'POST' && posted.push(request.url()));
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    button(page, 'Choose files').press('Enter'),
  ]);
  const huge = written('huge log.csv', 'device');
  truncateSync(huge, 65 * MIB);
  await chooser.setFiles([
    written('night.csv', `${NIGHT}\nd40,2031-03-04T02:00:00Z,online`),
    written('events.parquet', 'PAR1\x15\x04'),
    huge,
  ]);
  const preview = card(page, 'Import preview');
  await preview.getByText('The log will be merged into it').waitFor();
  await settled(page);
  expect(await preview.locator('.import-command').allTextContents()).toEqual([
    'fleet-twin import events.parquet --fleet night',
    "fleet-twin import 'huge log.csv' --fleet night",
  ]);
  expect(posted).toHaveLength(1);

  await button(preview, 'Import 98 events').click();
  await page.getByText('huge log.csv was left out.').waitFor();
  expect(await figuresIn(card(page, 'Imported'))).toMatchObject({ Accepted: '1', Duplicates: '97' });
});

it('pages 100 fleets, and is drawn while it searches one at a time for incidents', async () => {
  const [night, state] = [await server.get('fleets/night'), await server.get('fleets/night/state')];
  const fleets = Array.from({ length: 100 }, (_, n) => ({ ...night, name: `f${n}`, events: 1000 - n }));
  const searches = [];
  const routes = {
    '**/api/fleets': (route) => route.fulfill({ json: { fleets } }),
    '**/api/fleets/*/state': (route) => route.fulfill({ json: state }),
    '**/api/fleets/*/incidents?*': (route) => void searches.push(route),
  };
  const page = await open(server, {}, { routes });
  await page.getByText('1 to 12 of 100 fleets').waitFor();
  await settled(page);
  const searched = () => searches.map((route) => /fleets\/(\w+)/.exec(route.request().url())[1]);
  await eventually(() => expect(searched()).toEqual(['f11']));
  await searches[0].fulfill({ json: { total: 0, incidents: [] } });
  await eventually(() => expect(searched()).toEqual(['f11', 'f10']));

  await page.getByLabel('Find a fleet').fill('F99');
  await eventually(() => expect(searched()).toEqual(['f11', 'f10', 'f99']));
  expect(await page.locator('.fleet h2').allTextContents()).toEqual(['f99']);
});

// RIPE Atlas measurement 7000 on 2016-07-13. We may not ship it, so this needs a copy.
const log = process.env.RIPE_ATLAS_LOG;

(log ? it : it.skip)('imports a real log', async () => {
  const page = await open(server);
  await drop(page, resolve(log));
  expect(await card(page, 'Import preview').textContent()).toContain('RIPE Atlas connection events in JSON');
  await button(page, 'Import 5,091 events').click();
  await card(page, basename(log, '.json'))
    .getByRole('link', { name: /^Reconnect storm/ })
    .waitFor();
});
