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
