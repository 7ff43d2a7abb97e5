import { DAY_US, isRecord } from '@fleet-twin/events';
import { z } from 'zod';
import { SLOWDOWN_MAX } from '../device/conditions';
import { SERVICES } from '../measure/metrics';
import { ConfigValue, keyFields } from './configs';
import { Delay } from './delays';
import { GroupName, LabelFilter, LabelValue } from './labels';
import { parseGiven } from './problems';
import { type FirmwareLoader, FirmwareName, FirmwareOptions, programFrom } from './programs';
import { choice, decimal, duration, MAY_BE_SECRET, offset, parsedBy, section, share } from './values';

const HINTS = new Map([
  ['for', 'This fault has no length. To spread it out, give "over".'],
  ['value', MAY_BE_SECRET],
]);

function fault<const Kind extends string, Shape extends z.ZodRawShape>(
  kind: Kind,
  shape: Shape,
  hint?: string,
) {
  const schema = section(
    {
      kind: choice([kind]),
      at: duration().describe('Time from the start of the run'),
      ...shape,
      over: duration().prefault('0s').describe('Its devices are hit one by one, evenly over this time'),
      share: share().prefault('100%').describe('Of the devices that group and labels select'),
      group: GroupName.optional(),
      labels: LabelFilter.prefault({}),
    },
    (key) => hint ?? HINTS.get(key),
  );
  return { kind, schema };
}

const lasting = { for: duration(1) };
const untilUndone = { for: duration(1).optional().describe('By default, to the end of the run') };
const atOnce = {
  for: duration().prefault('0s').describe('How long it goes on killing the channels that are used'),
};
const service = choice(['all', ...SERVICES]).prefault('all');
const slowdown = decimal(1, SLOWDOWN_MAX).prefault(10);

const ROLLOUT = fault('update-rollout', {
  of: choice(['application', 'microvisor']).prefault('application'),
  download: Delay.prefault({ uniform: ['30s', '90s'] }).describe('The time that it takes while connected'),
  firmware: FirmwareName.optional().describe('By default each device keeps its own'),
  with: FirmwareOptions,
  version: LabelValue.optional().describe('Becomes the label "version"'),
});

const KINDS = [
  fault('network-outage', lasting),
  fault('flapping', {
    ...lasting,
    down: Delay.prefault({ exponential: '10s' }),
    up: Delay.prefault({ exponential: '30s' }),
  }),
  fault('slow-network', { ...lasting, slowdown, loss: share().prefault('0%') }),
  fault('power-cut', lasting),
  fault('cloud-outage', {
    ...lasting,
    service,
    answer: choice(['error', 'silence'])
      .prefault('error')
      .describe('What a request to a service that is down gets, or a try to connect'),
  }),
  fault('cloud-brownout', { ...lasting, service, slowdown, errors: share().prefault('0%') }),
  fault('server-reset', atOnce),
  fault('server-close', atOnce),
  fault('enhance-calm', lasting),
  fault('application-crash', {}),
  fault('kernel-crash', {}),
  fault('clock-step', { ...untilUndone, by: offset(36_500 * DAY_US).describe('Such as 1h or -30s') }),
  fault(
    'config-change',
    {
      ...untilUndone,
      ...keyFields(),
      value: ConfigValue.optional().describe('Without one, the key is removed'),
    },
    MAY_BE_SECRET,
  ),
  fault('debugger', lasting),
  fault('logging-off', lasting),
] as const;

function rolloutSchema(load: FirmwareLoader | undefined) {
  return ROLLOUT.schema.transform(({ firmware, with: options, ...rest }, context) => {
    if (firmware === undefined && options !== undefined)
      context.addIssue({ code: 'custom', path: ['with'], message: 'needs "firmware" beside it.' });
    return {
      ...rest,
      firmware: firmware === undefined ? undefined : programFrom(firmware, options, load, context),
    };
  });
}

export type Fault = z.output<(typeof KINDS)[number]['schema'] | ReturnType<typeof rolloutSchema>>;

export const FAULT_KINDS = [...KINDS, ROLLOUT];
const Kind = choice(FAULT_KINDS.map(({ kind }) => kind));

/** The kind decides which other keys a fault has. */
export function faultSchema(load: FirmwareLoader | undefined) {
  return z.unknown().transform((given, context): Fault => {
    if (!isRecord(given)) {
      context.addIssue({
        code: 'custom',
        message: 'must be a mapping, such as { kind: power-cut, at: 5m, for: 1m }.',
      });
      return z.NEVER;
    }
    const kind = parsedBy(Kind, given.kind, context, ['kind']);
    const schema: z.ZodType<Fault> =
      KINDS.find((other) => other.kind === kind)?.schema ?? rolloutSchema(load);
    return kind && parsedBy(schema, given, context);
  });
}

export function readFault(given: unknown, load: FirmwareLoader | undefined): Fault {
  return parseGiven('fault', faultSchema(load), given);
}
