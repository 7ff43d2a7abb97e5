// The package's `fleet-twin/firmware`. Built-in firmware may use nothing else.
export {
  type CallStatus,
  type ChannelType,
  type ClosureReason,
  HOUR_US,
  type HttpResult,
  MILLISECOND_US,
  MINUTE_US,
  type NetworkStatus,
  type NotificationType,
  type ReasonName,
  SECOND_US,
} from '@fleet-twin/events';
export * from './connection';
export * from './device';
export * from './firmware';
export * from './options';
export * from './retry';
export * from './waits';
