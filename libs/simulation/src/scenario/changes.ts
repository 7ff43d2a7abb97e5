import { InputError, isRecord, quote, within } from '@fleet-twin/events';
import { type Path, ScenarioDocument } from './document';
import { Field, findFields } from './fields';

const CHANGES_MAX = 100;

/** These paths stand for the options of the same names. `devices` is the size of the whole fleet. */
const OVERRIDES = ['devices', 'duration', 'seed'] as const;
export type Overrides = { [Name in (typeof OVERRIDES)[number]]?: string | undefined };

export function splitChange(change: string): [path: string, value: string] {
  const at = change.indexOf('=');
  if (at < 0)
    throw new InputError(`${quote(change)} is not PATH=VALUE. Write it like cloud.config.workers=14.`);
  const [path, value] = [change.slice(0, at).trim(), change.slice(at + 1).trim()];
  if (value === '') throw new InputError(`${quote(change)} has no value. For the default, write null.`);
  return [path, value];
}

/**
 * A scenario's data after each PATH=VALUE in turn, where the value is written as in the file. `changed` has the
 * places whose values no longer come from the file.
 */
export function applyChanges(given: unknown, changes: readonly string[], options: Overrides) {
  if (changes.length > CHANGES_MAX)
    throw new InputError(`set: is given more than the limit of ${CHANGES_MAX} times.`);
  let data = given;
  const changed: Path[] = [];
  const overrides = { ...options };
  for (const change of changes) {
    const [path, text] = within('set', () => splitChange(change));
    const override = OVERRIDES.find((name) => name === path);
    if (override) {
      overrides[override] = text;
      continue;
    }
    const fields = within('set', () => findFields(Field.root(data), path));
    const { data: read } = new ScenarioDocument(`value: ${text}`, `set ${path}`);
    const { value } = read as { value: unknown };
    if (
      fields[0]!.keys[0] === 'faults' &&
      [value].flat().some((fault) => isRecord(fault) && 'value' in fault)
    )
      throw new InputError(
        `set: ${path}: the value of a fault may be a secret, and can be given only in the file.`,
      );
    for (const { keys } of fields) {
      data = Field.root(data).with(keys, value);
      changed.push(keys);
    }
  }
  if (
    overrides.devices !== undefined &&
    changed.some((keys) => keys[0] === 'groups' && keys[2] === 'devices')
  )
    throw new InputError("devices: the fleet's size and that of a group cannot both be given. Keep one.");
  return { data, changed, overrides };
}
