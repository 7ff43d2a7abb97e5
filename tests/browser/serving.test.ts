import { jsonLines, PUMP_EVENTS, Workspace } from '../support/product';
import {
  card,
  csvOf,
  eventually,
  expectAccessible,
  figuresIn,
  open,
  paramsOf,
  settled,
} from './support/browser';

const TOKEN = 'a-long-tökén';
const LIVE = `
duration: 1h
groups:
  - { name: meters, devices: 30, network: ideal, firmware: config-poller, with: { every: 1s }, labels: { carrier: alpha } }
  - { name: pumps, devices: 20, network: ideal, firmware: config-poller, with: { every: 1s } }`;

const workspace = new Workspace();
const headers = { authorization: `Basic ${Buffer.from(`:${TOKEN}`).toString('base64')}` };
let server;

beforeAll(async () => {
  server = await workspace.serve({ FLEET_TWIN_TOKEN: TOKEN });
  await server.post('fleets/pump/events', jsonLines(PUMP_EVENTS), headers);
});

async function signedIn(query) {
  const page = await open(server, query);
  await page.getByLabel('Token').fill(TOKEN);
  await page.keyboard.press('Enter');
  await page.getByLabel('Token').waitFor({ state: 'detached' });
  await settled(page);
  return page;
}

it('serves the page and its files without the token, under a strict policy, and nothing else', async () => {
  const get = (path, accept = 'text/html') => fetch(server.url + path, { headers: { accept } });
  const page = await get('/?view=overview');
  const policy = page.headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none'; script-src 'self'; style-src 'self';.*frame-ancestors 'none'/);
  expect(policy).not.toMatch(/unsafe|data:|\*/);
  const script = await get(`/${/assets\/[^"]+\.js/.exec(await page.text())[0]}`);
  expect([script.status, script.headers.get('content-type')]).toEqual([
    200,
    'text/javascript; charset=utf-8',
  ]);
  for (const path of ['/api/fleets', '/assets/none.js', '/assets/..%2f..%2ffleet-twin.js'])
    expect((await get(path)).status).toBe(401);
  expect((await get('/', 'application/json')).status).toBe(401);
  expect((await server.send('GET', '/', undefined, headers)).body.fleets).toBe('/api/fleets');
  expect(
    (await server.send('GET', '/', undefined, { accept: 'text/html', host: 'example.test' })).status,
  ).toBe(403);
});

it('asks for the token, refuses a wrong one, and then shows what the link asked for', async () => {
  const page = await open(server, { view: 'overview', fleet: 'pump' });
  await page.getByLabel('Token').fill('guess');
  await page.keyboard.press('Enter');
  expect(await page.getByRole('alert').textContent()).toContain('That is not the token');
  await expectAccessible(page);
  await page.getByLabel('Token').fill(TOKEN);
  await page.keyboard.press('Enter');
  await eventually(async () => expect(await figuresIn(page)).toMatchObject({ Devices: '1', Events: '4' }));
  await page.reload();
  await eventually(async () => expect((await figuresIn(page)).Events).toBe('4'));
  expect(paramsOf(page)).toEqual({ view: 'overview', fleet: 'pump' });
});

it('says what is wrong with a link, and offers a way on', async () => {
  const page = await signedIn({ view: 'reasons', fleet: 'pump', from: 'yesterday' });
  expect(await page.getByRole('alert').textContent()).toMatch(/This link has a mistake\. from: "yesterday"/);
  await page.getByRole('link', { name: 'Open the view afresh' }).click();
  await card(page, 'Status').waitFor();
  await page.goto(`${server.url}/?view=replay&fleet=gone`);
  await page.getByText('There is no fleet “gone”').waitFor();
});

it('keeps a chosen theme over that of the system', async () => {
  const page = await signedIn({ view: 'overview', fleet: 'pump' });
  const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
  const light = await background();
  await page.getByLabel('Theme').selectOption('dark');
  await page.reload();
  const dark = await background();
  expect([light, dark].map((colour) => Number(/\d+/.exec(colour)) > 128)).toEqual([true, false]);
});

it('follows a live fleet over a WebSocket through a fault that is injected from the page', async () => {
  await server.post('fleets/plant/live', LIVE, headers);
  const page = await signedIn({ view: 'overview', fleet: 'pump' });
  const opening = page.waitForEvent('websocket');
  await page.getByRole('combobox', { name: 'Fleet' }).selectOption('plant');
  const socket = await opening;
  await eventually(async () =>
    expect(await figuresIn(page)).toMatchObject({ Devices: '50', Connected: '100%' }),
  );

  const to = page.getByLabel('To (UTC)');
  await to.focus();
  const held = await to.inputValue();
  await page.waitForResponse('**/api/fleets');
  await settled(page);
  expect(await to.inputValue()).toBe(held);

  // From here on, only the socket can bring news.
  await page.route('**/overview?*', () => undefined);
  await page.getByLabel('Length').fill('10');
  await page.getByRole('button', { name: 'Inject' }).click();
  expect(await page.getByRole('alert').textContent()).toContain('"10" has no unit');
  await page.getByLabel('Length').fill('10m');
  await page.getByRole('button', { name: 'Inject' }).click();
  await page.getByText('network-outage hit 20 devices').waitFor();
  await eventually(async () => expect((await figuresIn(page)).Connected).toBe('60%'));
  await eventually(async () =>
    expect((await csvOf(page, 'Connected share')).at(-1).CONNECTED).toBeCloseTo(0.6),
  );
  expect(socket.isClosed()).toBe(false);
  await expectAccessible(page);
});

it('says that the server is away, and carries on when it is back', async () => {
  const page = await signedIn({ view: 'overview', fleet: 'pump' });
  await server.stop('SIGKILL');
  await page.getByText('The server is not answering').waitFor();
  await page.getByRole('link', { name: 'Network reasons' }).click();
  server = await workspace.serve({ FLEET_TWIN_TOKEN: TOKEN }, ['--port', new URL(server.url).port]);
  await card(page, 'Status').waitFor();
  expect(await page.getByRole('alert').count()).toBe(0);

  await page.getByRole('link', { name: 'Overview' }).click();
  await server.post('fleets/pump/events', jsonLines([{ ...PUMP_EVENTS[0], device: 'pump-8' }]), headers);
  await eventually(async () =>
    expect(await figuresIn(page)).toMatchObject({ Devices: '2', Connected: '50%' }),
  );
});
