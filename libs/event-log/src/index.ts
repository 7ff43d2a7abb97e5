export * from './event-log';
export type { KafkaSettings } from './kafka/connection';
export type { KafkaEventLog } from './kafka/kafka-event-log';
export { LmdbEventLog } from './lmdb-event-log';

/** Only a cluster should pay for loading the client. */
export const loadKafka = () => import('./kafka/kafka-event-log');
