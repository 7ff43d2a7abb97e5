import { readName, SECOND_US } from '@fleet-twin/events';
import { z } from 'zod';
import { configPoller, ConfigPollerOptions } from '../firmware/config-poller';
import { ConfigEntry } from './configs';
import { Delay, Network } from './delays';
import { GroupLabels, LabelFilter } from './labels';
import { choice, duration, integer, list, scalar, section, share, time } from './values';

// In a parsed scenario, times and durations are microseconds and shares run from 0 to 1.

export const DEVICES_MAX = 2_000_000;
export const SEED_MAX = Number.MAX_SAFE_INTEGER;
export const RUN_MIN_US = SECOND_US;

const GroupName = scalar({ type: ['string', 'number'], maxLength: 200 }, (text) => readName(text, 200));

const Group = section(
  {
    name: GroupName.describe('Its devices are NAME-0, NAME-1 and so on'),
    devices: integer(1, DEVICES_MAX),
    network: Network.prefault('lte-m'),
    firmware: choice(['config-poller']),
    with: ConfigPollerOptions.prefault({}).describe("The firmware's options"),
    labels: GroupLabels.prefault({}).describe(
      'For each key: a value, a list to spread evenly, or a share per value',
    ),
  },
  (key) =>
    Object.hasOwn(ConfigPollerOptions.out.shape, key)
      ? 'It is an option of the firmware: put it under "with".'
      : undefined,
).transform(({ with: options, ...group }) => ({ ...group, firmware: configPoller(options) }));

const Service = section({
  workers: integer(1, 1_000_000).prefault(64),
  service: Delay.prefault({ exponential: '20ms' }).describe('The time that a worker spends on one request'),
  queue: integer(0, 10_000_000).optional().describe('How many requests may wait. Unbounded if not given'),
});

const Fault = section({
  kind: choice(['network-outage']),
  at: duration().describe('Time from the start of the run'),
  for: duration(1),
  share: share().prefault('100%').describe('Of the devices that group and labels select'),
  group: GroupName.optional(),
  labels: LabelFilter.prefault({}),
});

export const Scenario = section({
  $schema: scalar({ type: 'string' }, String).optional(),
  seed: integer(0, SEED_MAX).prefault(1),
  start: time().prefault('2031-03-04T00:00:00Z'),
  duration: duration(RUN_MIN_US).prefault('1h'),
  groups: list(Group, 1, 1000),
  cloud: section({ config: Service.prefault({}) }).prefault({}),
  configs: list(ConfigEntry, 0, 10_000).prefault([{ key: 'settings', value: '{"reportEverySeconds":300}' }]),
  faults: list(Fault, 0, 1000).prefault([]),
});

export type Scenario = z.output<typeof Scenario>;
export type Group = z.output<typeof Group>;
export type Fault = z.output<typeof Fault>;

/** For editors, and any other JSON Schema validator. */
export function scenarioJsonSchema(): object {
  return { title: 'A fleet-twin scenario', ...z.toJSONSchema(Scenario, { io: 'input', target: 'draft-7' }) };
}
