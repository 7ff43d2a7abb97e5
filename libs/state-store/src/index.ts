export * from './config-store';
export { LmdbConfigStore } from './lmdb-config-store';
export { LmdbTwinStore } from './lmdb-twin-store';
export * from './twin-store';
