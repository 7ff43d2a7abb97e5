import { HOUR_US, InputError, quote, SECOND_US } from '@fleet-twin/events';
import { z } from 'zod';
import { Cloud } from './cloud';
import { ConfigEntry, distinctEntries } from './configs';
import { Network } from './delays';
import { faultSchema } from './faults';
import { Retry } from './firmware-options';
import { GroupLabels, GroupName } from './labels';
import { type FirmwareLoader, FirmwareName, FirmwareOptions, misplacedOption, programFrom } from './programs';
import { duration, integer, list, readCount, scalar, section, time } from './values';

// In a parsed scenario, times and durations are microseconds and shares run from 0 to 1.

export const DEVICES_MAX = 2_000_000;
export const SEED_MAX = Number.MAX_SAFE_INTEGER;
export const RUN_MIN_US = SECOND_US;
const DRIFT_PPM_MAX = 100_000;

/** Too many pass here, to be refused with the size of the run that they would make. */
export function readDevices(text: string): number {
  const isPastLimit = Number(text.replaceAll('_', '')) > DEVICES_MAX;
  return readCount(text, 1, isPastLimit ? Number.MAX_SAFE_INTEGER : DEVICES_MAX);
}

const DriftPpb = scalar(
  { anyOf: [{ type: 'string', pattern: '^\\d+(\\.\\d+)? ?ppm$' }, { const: 0 }] },
  (text) => {
    const ppm = Number(/^(\d+(?:\.\d+)?) ?ppm$/i.exec(text.trim())?.[1] ?? (text === '0' ? 0 : NaN));
    if (ppm <= DRIFT_PPM_MAX) return Math.round(ppm * 1000);
    throw new InputError(`${quote(text)} is not a drift. Write it like 20ppm, up to ${DRIFT_PPM_MAX}ppm.`);
  },
);

const Clock = section({
  drift: DriftPpb.prefault('20ppm').describe("Each device's clocks run fast or slow by up to this much"),
  syncEvery: duration(SECOND_US).prefault('1h').describe('How often a connected device has its clock set'),
}).transform(({ drift, syncEvery }) => ({ driftPpb: drift, syncEvery }));

const RECONNECT_BASE_US_MIN = SECOND_US / 10;

const Reconnect = section({
  timeout: duration(SECOND_US, HOUR_US).prefault('30s').describe('How long a device waits for the gateway'),
  retry: Retry.refine(({ policy }) => policy !== 'none', {
    path: ['policy'],
    error: 'Microvisor never stops trying to connect. Choose another policy.',
  })
    .refine(({ base }) => base >= RECONNECT_BASE_US_MIN, {
      path: ['base'],
      error: 'is too short. Use at least 100ms.',
    })
    .prefault({})
    .describe('The pauses before each try, from the loss of the server on'),
});

const GroupFields = section(
  {
    name: GroupName.describe('Its devices are NAME-0, NAME-1 and so on'),
    devices: scalar({ type: 'integer', minimum: 1, maximum: DEVICES_MAX }, readDevices),
    network: Network.prefault('lte-m'),
    firmware: FirmwareName,
    with: FirmwareOptions,
    clock: Clock.prefault({}),
    minimumCheckIn: duration(SECOND_US)
      .prefault('1d')
      .describe('Microvisor connects by itself after this long offline'),
    reconnect: Reconnect.optional().describe(
      'Without it and without cloud.gateway, a device learns at once that a lost server is back',
    ),
    labels: GroupLabels.prefault({}).describe(
      'For each key: a value, a list to spread evenly, or a share per value',
    ),
  },
  misplacedOption,
);

/** What the built-in firmware asks for unless it is told otherwise. */
const DEFAULT_CONFIGS = [
  { key: 'settings', value: '{"reportEverySeconds":300}' },
  { key: 'api-key', store: 'SECRET', value: 'k7Qx2vZp9w' },
];

/** Without `load`, a scenario can name only built-in firmware. */
export function scenarioSchema(load?: FirmwareLoader) {
  const Group = GroupFields.transform(({ firmware, with: options, ...group }, context) => ({
    ...group,
    firmware: programFrom(firmware, options, load, context),
  }));
  return section({
    $schema: scalar({ type: 'string' }, String).optional(),
    seed: integer(0, SEED_MAX).prefault(1),
    start: time().prefault('2031-03-04T00:00:00Z'),
    duration: duration(RUN_MIN_US).prefault('1h'),
    rampUp: duration().prefault('0s').describe('The devices boot evenly over this time'),
    groups: list(Group, 1, 1000),
    cloud: Cloud.prefault({}),
    configs: list(ConfigEntry, 0, 10_000).prefault(DEFAULT_CONFIGS).transform(distinctEntries),
    faults: list(faultSchema(load), 0, 1000).prefault([]),
  }).transform((scenario) => {
    // A gateway may turn any device away, so each needs a way to try again.
    const usual = scenario.cloud.gateway && Reconnect.parse({});
    return {
      ...scenario,
      groups: scenario.groups.map((group) => ({ ...group, reconnect: group.reconnect ?? usual })),
    };
  });
}

export type Scenario = z.output<ReturnType<typeof scenarioSchema>>;
export type Group = Scenario['groups'][number];
