// Times each view of the dashboard in Chromium, against the real server, on the fleet of dashboard.yaml. To save
// simulating and preparing it, give a data directory in which a server has indexed and searched that fleet as `bench`.
import type { FleetList } from '@fleet-twin/gateway-service';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { launchChromium, settled } from '../tools/chromium';
import { MACHINE, run, whole } from './command';
import { type Server, withServer } from './server';

const ROUNDS = 5;
const SCRUB_STEPS = 30;
const WAIT_MS = 300_000;
const DURING_OUTAGE = '2031-03-04T01:05:00Z';

type Query = Record<string, string>;

const VIEWS: Record<string, Query> = {
  Fleets: {},
  Overview: { view: 'overview' },
  'Overview, filtered': { view: 'overview', label: 'carrier=alpha' },
  'Network reasons': { view: 'reasons' },
  'Network reasons, split': { view: 'reasons', by: 'carrier' },
  'Devices behind a point': { view: 'reasons', pick: 'status', point: DURING_OUTAGE, name: 'CONNECTING' },
  'Incident replay': { view: 'replay' },
  'Device search': { view: 'device', search: '777' },
  Device: { view: 'device', device: 'meters-77777', at: DURING_OUTAGE },
  Config: { view: 'config', key: 'settings' },
  Capacity: { view: 'capacity' },
};

const timings = new Map<string, number[]>();
let answerBytesMax = 0;
let visits = 0;

/** With a range that has not been asked for, so that the server cannot have kept the answer. */
function urlOf({ url }: Server, query: Query): string {
  const from = new Date(Date.parse('2031-03-04T00:00:00Z') + 1000 * ++visits).toISOString();
  return `${url}/?${new URLSearchParams({ fleet: 'bench', from, to: '2031-03-04T02:35:00Z', ...query }).toString()}`;
}

/** From the start of some work until the view is whole. */
async function timed(name: string, page: Page, work: () => Promise<unknown>): Promise<void> {
  const startMs = performance.now();
  await work();
  await settled(page);
  timings.set(name, [...(timings.get(name) ?? []), performance.now() - startMs]);
  const [problem] = await page.getByRole('alert').allTextContents();
  if (problem !== undefined) throw new Error(`${page.url()} shows an error: ${problem}`);
}

/** A tab that has nothing in its cache. */
async function inTab(browser: Browser, work: (page: Page) => Promise<void>): Promise<void> {
  const page = await browser.newPage({ viewport: { width: 1360, height: 900 } });
  page.setDefaultTimeout(WAIT_MS);
  page.on('response', (response) => {
    const bytes = response.url().includes('/api/') ? Number(response.headers()['content-length']) : 0;
    answerBytesMax = Math.max(answerBytesMax, bytes);
  });
  await work(page);
  await page.close();
}

function timeIncidents(name: string, browser: Browser, server: Server): Promise<void> {
  return inTab(browser, (page) =>
    timed(name, page, async () => {
      await page.goto(urlOf(server, VIEWS['Incident replay']!));
      await page.locator('h2:text-is("Recovery")').waitFor();
    }),
  );
}

/** What a fleet costs once. */
async function prepare(browser: Browser, server: Server): Promise<void> {
  const indexed = server.logged('has been indexed').then(() => performance.now() - server.startedMs);
  await inTab(browser, async (page) => {
    await timed('Once: the overview, before the index', page, () =>
      page.goto(urlOf(server, VIEWS.Overview!)),
    );
    await page.locator('.choice').waitFor();
    timings.set('Once: until the incidents are found', [performance.now() - server.startedMs]);
  });
  timings.set('Once: until the fleet is indexed', [await indexed]);
}

async function measure(browser: Browser, server: Server): Promise<void> {
  await timeIncidents('Incident replay, first after a start', browser, server);
  for (const [name, query] of Object.entries(VIEWS)) {
    await inTab(browser, (page) => timed(`${name}: a link`, page, () => page.goto(urlOf(server, query))));
    await inTab(browser, async (page) => {
      await page.goto(urlOf(server, name === 'Capacity' ? VIEWS.Device! : VIEWS.Capacity!));
      await settled(page);
      const move = `history.pushState(null, '', '${urlOf(server, query)}'); dispatchEvent(new Event('popstate'))`;
      await timed(`${name}: in the page`, page, () => page.evaluate(move));
    });
  }
  await inTab(browser, async (page) => {
    await page.goto(urlOf(server, { view: 'replay', at: '2031-03-04T01:08:00Z' }));
    await page.locator('h2:text-is("Recovery")').waitFor();
    await settled(page);
    const [slider, drawn] = [page.locator('[type=range]'), page.locator('.card-head time')];
    await slider.focus();
    for (let step = 0; step < SCRUB_STEPS; step++) {
      await timed('Scrub step', page, () => page.keyboard.press('ArrowRight'));
      const times = [await drawn.textContent(), await slider.getAttribute('aria-valuetext')];
      if (times[0] !== times[1]) throw new Error(`The grid and the scrubber are at ${times.join(' and ')}.`);
    }
  });
}

async function main(given: string | undefined): Promise<void> {
  const dataDir = given ?? mkdtempSync(join(tmpdir(), 'fleet-twin-bench-'));
  const browser = await launchChromium();
  try {
    if (!given) run(dataDir, ['simulate', join(__dirname, 'dashboard.yaml'), '--fleet', 'bench']);
    if (!given) await withServer(dataDir, (server) => prepare(browser, server));
    for (let round = 0; round < ROUNDS; round++)
      await withServer(dataDir, (server) => measure(browser, server));

    const { devices, events } = run<FleetList>(dataDir, ['fleets']).answer.fleets.find(
      ({ name }) => name === 'bench',
    )!;
    const line = (name: string, ...cells: string[]) =>
      console.log(`  ${name.padEnd(40)}${cells.map((cell) => cell.padStart(8)).join('')}`);
    console.log(`The dashboard on ${whole(devices)} devices and ${whole(events)} events, on ${MACHINE}`);
    line('In ms', 'median', 'worst');
    for (const [name, each] of timings) {
      const sorted = each.toSorted((a, b) => a - b);
      line(name, whole(sorted[sorted.length >> 1]!), whole(sorted.at(-1)!));
    }
    console.log(`  The largest answer had ${whole(answerBytesMax / 1000)} kB.`);
  } finally {
    await browser.close();
    if (!given) rmSync(dataDir, { recursive: true, force: true });
  }
}

void main(process.argv[2]);
