export * from './event-log';
export { LmdbEventLog } from './lmdb-event-log';
