export { LmdbTwinStore } from './lmdb-twin-store';
export * from './twin-store';
