export { AccessPolicy, type AccessSettings } from './access';
export { BatchTransport, Consumes } from './batch-transport';
export * from './contracts';
export { DroppedFleets } from './dropped-fleets';
export * from './errors';
