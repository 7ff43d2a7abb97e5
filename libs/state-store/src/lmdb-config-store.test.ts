import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LmdbConfigStore } from './lmdb-config-store';
import { configStoreContract } from './testing/config-store-contract';

const root = mkdtempSync(join(tmpdir(), 'fleet-twin-store-'));
afterAll(() => rmSync(root, { recursive: true }));

configStoreContract(() => {
  const directory = mkdtempSync(join(root, 'configs.'));
  return () => new LmdbConfigStore(directory);
});
