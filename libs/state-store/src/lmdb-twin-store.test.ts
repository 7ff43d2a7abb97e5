import { open } from 'lmdb';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LmdbTwinStore } from './lmdb-twin-store';
import { twinStoreContract } from './testing/twin-store-contract';

const root = mkdtempSync(join(tmpdir(), 'fleet-twin-store-'));
afterAll(() => rmSync(root, { recursive: true }));

twinStoreContract(() => {
  const directory = mkdtempSync(join(root, 'twins.'));
  return () => new LmdbTwinStore(directory);
});

it('opens a store of data format 1, whose keys are a fleet and a device', async () => {
  const directory = mkdtempSync(join(root, 'twins-'));
  const devices = ['pömpe', ...Array.from({ length: 10_050 }, (_, number) => `d${number}`)];
  const old = open({ path: directory });
  const table = old.openDB({ name: 'twins', encoding: 'binary', keyEncoding: 'binary' });
  await old.batch(() => {
    for (const device of devices)
      table.put(Buffer.from(`\0\0\0\0\x01\x02${device}`), Buffer.from(`of ${device}`));
  });
  await old.close();

  const first = new LmdbTwinStore(directory);
  await first.write([{ fleetId: 258, device: 'pömpe', value: Buffer.from('newer') }]);
  await first.close();
  const store = new LmdbTwinStore(directory);
  const listed = [];
  for await (const page of store.devices(258)) listed.push(...page);
  expect(listed.sort()).toEqual(devices.toSorted());
  expect((await store.read(258, devices)).map(String)).toEqual([
    'newer',
    ...devices.slice(1).map((device) => `of ${device}`),
  ]);
  await store.close();
});
