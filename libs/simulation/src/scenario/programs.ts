import { InputError, LABEL_VALUE_LENGTH_MAX, quote, readName, suggest, within } from '@fleet-twin/events';
import type { Firmware } from '@fleet-twin/firmware';
import { z } from 'zod';
import type { Program } from '../application/program';
import { BUILT_IN, NO_FIRMWARE } from '../built-in/catalog';
import { optionsSchema } from './firmware-options';
import { parseGiven } from './problems';
import { checked, parsedBy, scalar } from './values';

export type LoadedFirmware = Firmware & Pick<Program, 'locate'>;

/** Finds the firmware behind a name that is not built in, or throws an InputError. Undefined is no such module. */
export type FirmwareLoader = (name: string) => LoadedFirmware | undefined;

const BUILT_IN_NAMES = [...BUILT_IN.keys(), NO_FIRMWARE];

/** Built once, since a scenario may name the same firmware in a thousand groups. */
const optionSchemas = new WeakMap<Firmware, ReturnType<typeof optionsSchema>>();

function optionsOf(firmware: Firmware): ReturnType<typeof optionsSchema> {
  if (!optionSchemas.has(firmware)) optionSchemas.set(firmware, optionsSchema(firmware.options));
  return optionSchemas.get(firmware)!;
}

export const FirmwareName = scalar(
  { anyOf: [{ enum: BUILT_IN_NAMES }, { type: 'string', description: 'A module, such as ./my-app.ts' }] },
  (text) => readName(text.trim(), LABEL_VALUE_LENGTH_MAX),
);

export const FirmwareOptions = z
  .unknown()
  .meta({ type: 'object', description: "The firmware's options" })
  .optional();

export function misplacedOption(key: string): string | undefined {
  const isOption = [...BUILT_IN.values()].some(({ options = {} }) => Object.hasOwn(options, key));
  return isOption ? 'It is an option of the firmware: put it under "with".' : undefined;
}

/** Applies the options under `with` to the firmware that `firmware` names. Problems go to the context. */
export function programFrom(
  name: string,
  given: unknown,
  load: FirmwareLoader | undefined,
  context: z.RefinementCtx,
): Program {
  const builtIn = BUILT_IN_NAMES.find((candidate) => candidate === name.toLowerCase());
  if (builtIn === NO_FIRMWARE) {
    parsedBy(optionsSchema({}), given ?? {}, context, ['with']);
    return { name: builtIn, source: builtIn, eventsPerSecond: 0, run: undefined };
  }
  const find = () => {
    const firmware: LoadedFirmware | undefined = builtIn ? BUILT_IN.get(builtIn) : load?.(name);
    if (firmware) return { firmware, schema: within(name, () => optionsOf(firmware)) };
    const hint = suggest(name, BUILT_IN_NAMES);
    throw new InputError(
      `${quote(name)} is not known. ${hint} For your own firmware, give a path such as ./my-app.ts.`,
    );
  };
  const found = checked(context, find, ['firmware']);
  if (found === z.NEVER) return z.NEVER;
  const options = parsedBy(found.schema, given ?? {}, context, ['with']);
  return options && programOf(found.firmware, builtIn ?? name, options);
}

/** Applies options that come from code, written as a scenario would write them. */
export function programWith(firmware: Firmware, given: unknown): Program {
  const options = parseGiven('options', optionsSchema(firmware.options), given);
  return programOf(firmware, firmware.name ?? 'under test', options);
}

/** Takes what a module exports for a firmware: the result of `defineFirmware`, or its `run` alone. */
export function asFirmware(exported: unknown): Firmware {
  const firmware = (typeof exported === 'function' ? { run: exported } : exported) as
    Partial<Firmware> | undefined;
  if (typeof firmware?.run !== 'function') {
    throw new InputError(
      'it is not firmware. Write export default function* (device) { … }, or export default defineFirmware({ … }).',
    );
  }
  if (firmware.run.constructor.name.startsWith('Async'))
    throw new InputError(
      'firmware cannot be async. Write function* and yield in the place of async and await.',
    );
  if (firmware.name !== undefined) within('name', () => readName(firmware.name, LABEL_VALUE_LENGTH_MAX));
  return firmware as Firmware;
}

function programOf(firmware: LoadedFirmware, source: string, options: Record<string, unknown>): Program {
  return {
    name: firmware.name ?? source,
    source,
    eventsPerSecond: firmware.eventsPerSecond?.(options) ?? 0,
    // A module is free to change its options, so each start gets its own.
    run: (device) => firmware.run(device, BUILT_IN.has(source) ? options : structuredClone(options)),
    locate: firmware.locate,
  };
}
