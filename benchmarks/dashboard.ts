// Times each view of the dashboard in Chromium, against the real server, on the fleet of dashboard.yaml. A data
// directory that holds that fleet as `bench` may be given, to save simulating it.
import type { FleetList } from '@fleet-twin/gateway-service';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { launchChromium, settled } from '../tools/chromium';
import { CLI, MACHINE, run, whole } from './command';

const ROUNDS = 3;
const SCRUB_STEPS = 30;
const WAIT_MS = 300_000;
const DURING_OUTAGE = '2031-03-04T01:05:00Z';

/** The query of each view. A range that no one has asked for is one that the server cannot have kept an answer to. */
const VIEWS: Record<string, Record<string, string>> = {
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

const rangeOf = (round: number) => ({
  from: `2031-03-04T00:0${round + 1}:00Z`,
  to: `2031-03-04T02:3${round + 1}:00Z`,
});

const timings = new Map<string, number[]>();
let answerBytesMax = 0;

async function timed(name: string, work: () => Promise<unknown>): Promise<void> {
  const startMs = performance.now();
  await work();
  timings.set(name, [...(timings.get(name) ?? []), performance.now() - startMs]);
}

async function inTab(browser: Browser, work: (page: Page) => Promise<void>): Promise<void> {
  const page = await browser.newPage({ viewport: { width: 1360, height: 900 } });
  page.setDefaultTimeout(WAIT_MS);
  page.on('response', (response) => {
    if (response.url().includes('/api/'))
      answerBytesMax = Math.max(answerBytesMax, Number(response.headers()['content-length']));
  });
  await work(page);
  const [problem] = await page.getByRole('alert').allTextContents();
  if (problem !== undefined) throw new Error(`${page.url()} shows an error: ${problem}`);
  await page.close();
}

async function measure(browser: Browser, url: string, round: number): Promise<void> {
  const load = async (page: Page, query: Record<string, string>) => {
    await page.goto(`${url}/?${new URLSearchParams({ fleet: 'bench', ...query }).toString()}`);
    await settled(page);
  };
  const visit = (name: string, query: Record<string, string>) =>
    inTab(browser, (page) => timed(name, () => load(page, query)));

  await inTab(browser, (page) =>
    timed('Ranked incidents, after a start', async () => {
      await load(page, VIEWS['Incident replay']!);
      await page.getByRole('region', { name: 'Recovery' }).waitFor();
      await settled(page);
    }),
  );
  for (const [name, query] of Object.entries(VIEWS)) await visit(`${name}, first`, query);
  for (const [name, query] of Object.entries(VIEWS))
    await visit(`${name}, new range`, { ...query, ...rangeOf(round) });

  await inTab(browser, async (page) => {
    await load(page, { view: 'replay', at: '2031-03-04T01:08:00Z' });
    const slider = page.getByRole('slider');
    await slider.focus();
    for (let step = 0; step < SCRUB_STEPS; step++) {
      await timed('Scrub step', async () => {
        await page.keyboard.press('ArrowRight');
        await settled(page);
      });
      const [wanted, drawn] = [
        await slider.getAttribute('aria-valuetext'),
        await page.locator('.card-head time').first().textContent(),
      ];
      if (drawn !== wanted) throw new Error(`The grid shows ${drawn}, and the scrubber ${wanted}.`);
    }
  });
}

async function withServer(dataDir: string, work: (url: string) => Promise<void>): Promise<void> {
  const server = spawn(process.execPath, [CLI, 'serve', '--port', '0', '--data-dir', dataDir, '--json'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(server, 'exit');
  try {
    const [answer] = (await Promise.race([once(server.stdout, 'data'), ended])) as [Buffer];
    await work((JSON.parse(String(answer)) as { url: string }).url);
  } finally {
    server.kill();
    await ended;
  }
}

async function main(given: string | undefined): Promise<void> {
  const dataDir = given ?? mkdtempSync(join(tmpdir(), 'fleet-twin-bench-'));
  const browser = await launchChromium();
  try {
    if (!given) run(dataDir, ['simulate', join(__dirname, 'dashboard.yaml'), '--fleet', 'bench']);
    const { devices, events } = run<FleetList>(dataDir, ['fleets']).answer.fleets.find(
      ({ name }) => name === 'bench',
    )!;
    for (let round = 0; round < ROUNDS; round++)
      await withServer(dataDir, (url) => measure(browser, url, round));
    console.log(`The dashboard on ${whole(devices)} devices and ${whole(events)} events, on ${MACHINE}`);
    console.log(`  ${'ms'.padEnd(36)}${'median'.padStart(8)}${'worst'.padStart(8)}`);
    for (const [name, each] of timings) {
      const sorted = each.toSorted((a, b) => a - b);
      const figures = [sorted[sorted.length >> 1]!, sorted.at(-1)!].map((ms) => whole(ms).padStart(8));
      console.log(`  ${name.padEnd(36)}${figures.join('')}`);
    }
    console.log(`  The largest answer had ${whole(answerBytesMax / 1000)} kB.`);
  } finally {
    await browser.close();
    if (!given) rmSync(dataDir, { recursive: true, force: true });
  }
}

void main(process.argv[2]);
