export { RedisConfigStore } from './config-store';
export { RedisConnection } from './connection';
export { RedisLeases } from './leases';
export { RedisRoster } from './roster';
export { RedisTwinStore } from './twin-store';
