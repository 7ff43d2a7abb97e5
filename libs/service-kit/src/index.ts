export { AccessPolicy, type AccessSettings } from './access';
export { BatchTransport, Consumes } from './batch-transport';
export * from './contracts';
export * from './errors';
