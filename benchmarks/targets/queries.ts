// One device at a time, the fleet at a time and a day's reason trend, over the HTTP routes of a real server.
import { DAY_US, formatTime, HOUR_US, MINUTE_US, parseTime } from '@fleet-twin/events';
import type { FleetState, Trend } from '@fleet-twin/history';
import type { TwinView } from '@fleet-twin/twin';
import { run, whole } from '../command';
import { type Server, withServer } from '../server';
import { type Benchmark, type Comparison, mustAgree, times } from './comparison';
import { scannedState, scannedTrend } from './full-scans';
import { essentialsOf, plainFold } from './plain-fold';
import {
  dropIndex,
  FLEET,
  secondsToIndex,
  settledTables,
  type StoredFleet,
  storedFleet,
  withHistory,
} from './stored-fleet';
import { Timings } from './timings';

const DEVICE_QUESTIONS = 200;
const FLEET_QUESTIONS = 15;
/** Requests that a new server gets before any is timed. They ask about other devices and times. */
const WARM_UPS = 20;

const DEVICE_MS_MAX = 50;
const DEVICE_RATIO_MAX = 2;
const FLEET_MS_MAX = 500;
const FLEET_GAIN_MIN = 10;

/** Shares of 1 that never repeat, and are evenly spread however many are taken. */
const spread = (index: number, step = Math.SQRT2) => ((index + 1) * step) % 1;

/** Every device has booted by the first of these times. None is round, so none favours an index. */
function timeIn({ start, end }: StoredFleet, index: number, leavingUs = 0): number {
  const firstUs = parseTime(start) + 5 * MINUTE_US;
  return firstUs + Math.floor(spread(index) * Math.max(0, parseTime(end) - leavingUs - firstUs));
}

function deviceQuestion(fleet: StoredFleet, index: number) {
  const group = index % 2 === 0 ? 'meters' : 'sensors';
  const number = Math.floor(spread(index, Math.PI) * fleet.devices * 0.4);
  return { device: `${group}-${number}`, atUs: timeIn(fleet, index) };
}

function dayIn(fleet: StoredFleet, index: number) {
  const fromUs = timeIn(fleet, index, DAY_US);
  return { fromUs, toUs: fromUs + DAY_US, everyUs: HOUR_US / 4 };
}

async function get<Answer>({ url }: Server, path: string): Promise<Answer> {
  const response = await fetch(`${url}/api/fleets/${FLEET}/${path}`);
  if (!response.ok) throw new Error(`${path} was answered with ${response.status}: ${await response.text()}`);
  return (await response.json()) as Answer;
}

async function askDevice(server: Server, fleet: StoredFleet, index: number) {
  const { device, atUs } = deviceQuestion(fleet, index);
  return essentialsOf(await get<TwinView>(server, `devices/${device}?at=${formatTime(atUs)}`));
}

async function askState(server: Server, fleet: StoredFleet, index: number) {
  const path = `state?at=${formatTime(timeIn(fleet, index))}`;
  const { devices, network, reasons } = await get<FleetState>(server, path);
  return { devices, network, reasons };
}

async function askTrend(server: Server, fleet: StoredFleet, index: number) {
  const { fromUs, toUs } = dayIn(fleet, index);
  const path = `trends?by=reason&every=15m&from=${formatTime(fromUs)}&to=${formatTime(toUs)}`;
  return (await get<Trend>(server, path)).buckets.map(({ values }) => values);
}

/** The seconds of the three commands, from start to exit, with no server. */
function commandSeconds(fleet: StoredFleet): string {
  const { device, atUs } = deviceQuestion(fleet, 0);
  const { fromUs, toUs } = dayIn(fleet, 0);
  const [at, from, to] = [formatTime(atUs), formatTime(fromUs), formatTime(toUs)];
  const seconds = (...args: string[]) => `${run(fleet.dataDir, args).seconds.toFixed(1)} s`;
  return [
    `device ${seconds('state', FLEET, device, '--at', at)}`,
    `fleet ${seconds('state', FLEET, '--at', at)}`,
    `trend ${seconds('trends', FLEET, '--by', 'reason', '--every', '15m', '--from', from, '--to', to)}`,
  ].join(', ');
}

/** Indexes the fleet afresh, and tells what that takes and what a user gets without it. */
async function prepare(fleet: StoredFleet): Promise<Comparison> {
  await dropIndex(fleet);
  const before = commandSeconds(fleet);
  let seconds = 0;
  await withServer(fleet.dataDir, async (server) => void (seconds = await secondsToIndex(server, fleet)));
  const bytes = (await settledTables(fleet)).reduce((sum, table) => sum + table.bytes, 0);
  return {
    work: `Commands without a server, start to exit, on ${whole(fleet.events)} events in ${whole(bytes / 1e6)} MB of tables`,
    ours: `${commandSeconds(fleet)}, once a server has had ${whole(seconds)} s to index it`,
    baseline: `${before}, with no time index`,
    targets: [],
  };
}

async function oneDevice(large: StoredFleet, small: StoredFleet): Promise<Comparison> {
  const [ours, baseline] = [new Timings<unknown>(), new Timings<unknown>()];
  // The two take turns, so that a busy moment of the machine slows both.
  await withServer(large.dataDir, (ofLarge) =>
    withServer(small.dataDir, async (ofSmall) => {
      for (let index = DEVICE_QUESTIONS; index < DEVICE_QUESTIONS + WARM_UPS; index++)
        await Promise.all([askDevice(ofLarge, large, index), askDevice(ofSmall, small, index)]);
      for (let index = 0; index < DEVICE_QUESTIONS; index++) {
        await ours.time(() => askDevice(ofLarge, large, index));
        await baseline.time(() => askDevice(ofSmall, small, index));
      }
    }),
  );
  const check = (fleet: StoredFleet, { answers }: Timings<unknown>) =>
    withHistory(fleet, async (clickhouse, fleetId) => {
      for (const [index, answer] of answers.entries()) {
        const question = deviceQuestion(fleet, index);
        mustAgree(JSON.stringify(question), answer, await plainFold(clickhouse, fleetId, question));
      }
    });
  await check(large, ours);
  await check(small, baseline);
  const ratio = ours.medianMs / baseline.medianMs;
  return {
    work: `One device at a time, of ${whole(large.devices)}`,
    ours: `${ours.summary}, on ${whole(large.events)} events`,
    baseline: `${baseline.summary}, on ${whole(small.events)} events`,
    targets: [
      ours.under(DEVICE_MS_MAX),
      {
        target: 'at most twice the time, by medians',
        measured: times(ratio),
        met: ratio <= DEVICE_RATIO_MAX,
      },
    ],
  };
}

async function wholeFleet(fleet: StoredFleet): Promise<Comparison[]> {
  const sides = () => ({ ours: new Timings<unknown>(), baseline: new Timings<unknown>() });
  const [state, trend] = [sides(), sides()];
  await withServer(fleet.dataDir, async (server) => {
    for (let index = 0; index < FLEET_QUESTIONS; index++) {
      await state.ours.time(() => askState(server, fleet, index));
      await trend.ours.time(() => askTrend(server, fleet, index));
    }
  });
  await withHistory(fleet, async (clickhouse, fleetId) => {
    for (let index = 0; index < FLEET_QUESTIONS; index++) {
      await state.baseline.time(() => scannedState(clickhouse, fleetId, timeIn(fleet, index)));
      await trend.baseline.time(() => scannedTrend(clickhouse, fleetId, dayIn(fleet, index)));
    }
  });
  const compared = (work: string, { ours, baseline }: typeof state): Comparison => {
    ours.answers.forEach((answer, index) => mustAgree(`${work} (${index})`, answer, baseline.answers[index]));
    const gain = baseline.medianMs / ours.medianMs;
    return {
      work: `${work}, on ${whole(fleet.events)} events`,
      ours: ours.summary,
      baseline: `${baseline.summary}, by a full scan`,
      targets: [
        ours.under(FLEET_MS_MAX),
        { target: '10 times faster, by medians', measured: times(gain), met: gain >= FLEET_GAIN_MIN },
      ],
    };
  };
  return [
    compared('The fleet at a time', state),
    compared("A day's reason trend, by the quarter hour", trend),
  ];
}

export const measure: Benchmark = async (setting) => {
  const [small, large] = [storedFleet(setting, 1), storedFleet(setting, 10)];
  const prepared = [await prepare(small), await prepare(large)];
  return [await oneDevice(large, small), ...(await wholeFleet(large)), ...prepared];
};
