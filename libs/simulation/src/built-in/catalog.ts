import type { Firmware } from '@fleet-twin/firmware';
import { configPoller } from './config-poller';
import { httpTelemetry } from './http-telemetry';
import { sleepySensor } from './sleepy-sensor';
import { streamLogger } from './stream-logger';

/** By the name that a scenario uses. */
export const BUILT_IN: ReadonlyMap<string, Firmware> = new Map<string, Firmware>([
  ['config-poller', configPoller],
  ['http-telemetry', httpTelemetry],
  ['sleepy-sensor', sleepySensor],
  ['stream-logger', streamLogger],
]);

/** In the place of a firmware's name: the device has no application. */
export const NO_FIRMWARE = 'none';
