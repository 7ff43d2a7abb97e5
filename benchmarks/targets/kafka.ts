// From a backlog in Kafka to twins in Redis and history in ClickHouse. The servers share the cores with the consumers.
import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { SERVER_SETTINGS, settingsOf, startServers, stopServers } from '../../tools/cluster/servers';
import { whole } from '../command';
import { type Benchmark, type Comparison, mustAgree, times } from './comparison';
import { OurSide } from './kafka/our-side';
import { PlainSide } from './kafka/plain-side';
import { simulateInto } from './kafka/workload';

const RATIO_MIN = 10;
const RATE_MIN = 250_000;

export const measure: Benchmark = async ({ directory, scale }) => {
  const own = mkdtempSync(join(directory, 'servers-'));
  const servers = await startServers(own, SERVER_SETTINGS);
  let ours: OurSide | undefined;
  let plain: PlainSide | undefined;
  try {
    ours = await OurSide.open(settingsOf(servers));
    plain = await PlainSide.open(settingsOf(servers));
    return [await compare(ours, plain, scale)];
  } finally {
    await Promise.allSettled([ours?.close(), plain?.close()]);
    await stopServers(servers, 'SIGKILL');
    rmSync(own, { recursive: true, force: true });
  }
};

async function compare(ours: OurSide, plain: PlainSide, scale: number): Promise<Comparison> {
  await Promise.all([ours.prepare(), plain.prepare()]);
  const { all, part } = await simulateInto(ours, plain, scale);
  // Ours goes last, or ClickHouse would still be merging its parts while the baseline runs.
  const plainSeconds = await plain.consume(part.events);
  const ourSeconds = await ours.consume();

  mustAgree('how much there is', await ours.counts(), all);
  mustAgree('the twins', await ours.twins(part.devices), await plain.twins(part.devices));
  mustAgree('the history', await ours.rows(part.devices), await plain.rows(part.devices));

  const [rate, plainRate] = [all.events / ourSeconds, part.events / plainSeconds];
  const pace = (events: number, devices: number, seconds: number) =>
    `${whole(events / seconds)} events/s: ${whole(events)} events of ${whole(devices)} devices in ${seconds.toFixed(1)} s`;
  return {
    work: 'Kafka to twins in Redis and history in ClickHouse, without start-up and the joining of groups',
    ours: `${pace(all.events, all.devices, ourSeconds)}, by the twin and analytics processes`,
    baseline: `${pace(part.events, part.devices.length, plainSeconds)}, by a plain Nest consumer, with the same twins and rows for those`,
    targets: [
      {
        target: `${RATIO_MIN} times the baseline`,
        measured: times(rate / plainRate),
        met: rate >= RATIO_MIN * plainRate,
      },
      { target: `${whole(RATE_MIN)} events/s`, measured: whole(rate), met: rate >= RATE_MIN },
    ],
  };
}
