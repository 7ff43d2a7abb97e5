import { InputError, quote, suggest } from '@fleet-twin/events';
import type { ReadOptions } from '../options';
import { timeShapeOf } from '../time/time-reader';
import type { Mapping } from './mapping';
import { formsOf, isVague, plain, type Role, ROLES, USUAL_NAMES } from './names';
import { textOf } from './row';
import { truthOf } from './status-words';

/** The position of each role's column. */
export type Columns = Partial<Record<Role, number>>;

type Samples = readonly (readonly unknown[])[];

const NAMES_LISTED_MAX = 20;

/** The column that a user means: by its name in any letter case, or by its number from 1. */
export function columnNamed(names: readonly string[], wanted: string): number {
  const tries = [
    () => names.indexOf(wanted),
    () => (plain(wanted) === '' ? -1 : names.findIndex((name) => plain(name) === plain(wanted))),
    () => (/^[1-9]\d*$/.test(wanted) && Number(wanted) <= names.length ? Number(wanted) - 1 : -1),
  ];
  return tries.map((find) => find()).find((index) => index !== -1) ?? -1;
}

/** The columns that a role's name, mapped or usual, leads to. The surest comes first. */
export function candidatesFor(role: Role, names: readonly string[], { mapping }: ReadOptions): number[] {
  const mapped = mapping.columns[role];
  if (mapped) return mapped.map((wanted) => columnNamed(names, wanted)).filter((index) => index !== -1);
  const ignored = (mapping.columns.ignore ?? []).map((wanted) => columnNamed(names, wanted));
  const usual = USUAL_NAMES[role];
  const rankOf = (name: string) =>
    Math.min(...formsOf(name, role).map((form, index) => (usual.indexOf(form) + 1 || Infinity) + index / 10));
  return names
    .map((name, index) => ({ index, rank: rankOf(name) }))
    .filter(({ index, rank }) => rank < Infinity && !ignored.includes(index))
    .sort((a, b) => a.rank - b.rank)
    .map(({ index }) => index);
}

/** Finds the columns by their names and, where those leave a choice or say nothing, by some rows' values. */
export function findColumns(names: readonly string[], samples: Samples, options: ReadOptions): Columns {
  const { columns: mapped, words } = options.mapping;
  const columns: Columns = {};
  const free = (indexes: Iterable<number>) =>
    [...indexes].filter((at) => !Object.values(columns).includes(at));
  const holds = (test: (text: string) => unknown) => (index: number) => {
    const texts = samples.map((cells) => textOf(cells[index])).filter((text) => text !== '');
    return 2 * texts.filter(test).length > texts.length;
  };
  const only = (indexes: number[]) => (indexes.length === 1 ? indexes[0] : undefined);
  const named = (role: Role) => (mapped[role] ? [] : free(candidatesFor(role, names, options)));
  const shown = (role: Role, test: (text: string) => unknown) =>
    mapped[role]
      ? undefined
      : (named(role).find(holds(test)) ?? only(free(names.keys()).filter(holds(test))));

  for (const role of ROLES) if (mapped[role]) columns[role] = candidatesFor(role, names, options)[0];
  columns.device ??= named('device').find((index) => options.device === undefined || !isVague(names[index]!));
  columns.cause ??= named('cause')[0];
  columns.status ??= named('status').find(holds((text) => words.knows(text) || truthOf(text) !== undefined));
  columns.status ??= shown('status', (text) => words.knows(text)) ?? named('status')[0];

  const holdsClock = holds((text) => /^\d\d?[:.]\d\d\b/.test(text) && !timeShapeOf(text));
  columns.time ??= named('time').find((index) => holdsClock(index) || holds(timeShapeOf)(index));
  if (!mapped.time) columns.time ??= named('time')[0] ?? only(free(names.keys()).filter(holdsClock));
  if (columns.time === undefined && !mapped.time) {
    columns.time = columns.date ?? shown('date', timeShapeOf) ?? named('date')[0];
    columns.date = undefined;
  } else if (columns.time !== undefined && holdsClock(columns.time)) {
    columns.date ??= shown('date', timeShapeOf);
  }

  if (
    options.device === undefined &&
    !mapped.device &&
    columns.time !== undefined &&
    columns.status !== undefined
  )
    columns.device ??= only(free(names.keys()).filter((index) => names[index] === String(index + 1)));
  return columns;
}

/** Throws if a column that is needed, or that the user has named, is not there. */
export function requireColumns(
  columns: Columns,
  names: readonly string[],
  options: ReadOptions,
  given: Mapping,
  noun: 'column' | 'field',
): void {
  const needed: Role[] = options.device === undefined ? ['device', 'time', 'status'] : ['time', 'status'];
  const mapped = options.mapping.columns;
  const lacking = ROLES.filter(
    (role) => columns[role] === undefined && (needed.includes(role) || (mapped[role] && noun === 'column')),
  );
  const misnamed = lacking.find((role) => mapped[role]);
  if (misnamed) {
    const wanted = mapped[misnamed]![0]!;
    if (!given.columns[misnamed]) throw new InputError(`${wanted}: is missing.`);
    const hint = suggest(
      wanted,
      names.map((name) => name.slice(0, 80)),
    );
    throw new InputError(`there is no ${noun} ${quote(wanted)} for --map ${misnamed}. ${hint}`);
  }
  if (lacking.length === 0) return;
  const listed = names.slice(0, NAMES_LISTED_MAX).map(quote).join(', ') || 'none';
  const flags = `--map ${lacking.map((role) => `${role}=${noun.toUpperCase()}`).join(',')}`;
  const orOne = lacking.includes('device') ? ', or give --device if all is from one device' : '';
  throw new InputError(
    `found no ${noun} for the ${lacking.join(' or the ')} among ${listed}. Name it with ${flags}${orOne}.`,
  );
}
