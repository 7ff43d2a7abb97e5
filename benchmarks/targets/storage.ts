// What a data directory keeps for an indexed fleet, beside the same events as gzipped JSON Lines.
import { EventDigest, eventFromJson } from '@fleet-twin/events';
import { createReadStream, lstatSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { createGunzip } from 'node:zlib';
import { run, whole } from '../command';
import { withServer } from '../server';
import { type Benchmark, mustAgree, times } from './comparison';
import { dropIndex, FLEET, secondsToIndex, settledTables, storedFleet } from './stored-fleet';

const EVENT_BYTES_MAX = 15;
const BLOCK_BYTES = 512;

/** The blocks that are taken, as `du` counts them. */
function diskBytes(path: string): number {
  const stat = lstatSync(path);
  const inside = stat.isDirectory() ? readdirSync(path) : [];
  return inside.reduce((sum, name) => sum + diskBytes(join(path, name)), stat.blocks * BLOCK_BYTES);
}

async function contentsOf(file: string): Promise<{ events: number; digest: string }> {
  const digest = new EventDigest();
  for await (const line of createInterface(createReadStream(file).pipe(createGunzip())))
    digest.add(eventFromJson(JSON.parse(line)));
  return { events: digest.count, digest: digest.hex };
}

export const measure: Benchmark = async (setting) => {
  const fleet = storedFleet(setting, 1);
  const { dataDir, events, digest } = fleet;
  await dropIndex(fleet);
  await withServer(dataDir, async (server) => void (await secondsToIndex(server, fleet)));
  run(dataDir, ['incidents', FLEET]);

  // An export is in order of device, which gzip packs better than a log in order of time.
  const file = join(setting.directory, 'events.jsonl.gz');
  run(dataDir, ['export', FLEET, '--out', file]);
  const gzipBytes = statSync(file).size;
  // The file was made from the store, so if it has what the simulator sent, both do.
  mustAgree('the events', { events, digest }, await contentsOf(file));
  rmSync(file);

  const tables = await settledTables(fleet);
  const [logBytes, twinBytes] = [diskBytes(join(dataDir, 'log')), diskBytes(join(dataDir, 'twins'))];
  const keptBytes = diskBytes(dataDir) - logBytes;
  const parts = [...tables, { table: 'twins', bytes: twinBytes }].filter(
    ({ bytes }) => bytes >= events / 100,
  );
  const restBytes = parts.reduce((rest, { bytes }) => rest - bytes, keptBytes);
  const each = (bytes: number) => (bytes / events).toFixed(2);
  const size = (bytes: number) => `${whole(bytes / 1e6)} MB, ${each(bytes)} bytes an event`;
  return [
    {
      work: `Storage of ${whole(events)} events, of ${whole(fleet.devices)} devices`,
      ours:
        `${size(keptBytes)}: ${parts.map(({ table, bytes }) => `${table} ${each(bytes)}`).join(', ')}, ` +
        `the rest ${each(restBytes)}. The log's file, which is empty and is used again by any fleet, adds ${size(logBytes)}`,
      baseline: `${size(gzipBytes)}, as gzipped JSON Lines`,
      targets: [
        {
          target: 'smaller',
          measured: `${times(keptBytes / gzipBytes)} the size`,
          met: keptBytes < gzipBytes,
        },
        {
          target: `under ${EVENT_BYTES_MAX} bytes an event`,
          measured: `${each(keptBytes)}, or ${each(keptBytes + logBytes)} with the log's file`,
          met: keptBytes < EVENT_BYTES_MAX * events,
        },
      ],
    },
  ];
};
