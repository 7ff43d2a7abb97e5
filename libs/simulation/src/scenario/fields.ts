import { InputError, isRecord, quote, suggest } from '@fleet-twin/events';
import { pathText } from './document';
import { scenarioJsonSchema } from './json-schema';

/** What a number of a scenario stands for. Durations are microseconds, and rates are per second. */
export type NumberKind = 'integer' | 'number' | 'duration' | 'share' | 'rate';

type Key = string | number;

interface Schema {
  readonly $ref?: string;
  readonly type?: string;
  readonly pattern?: string;
  readonly default?: unknown;
  readonly anyOf?: Schema[];
  readonly allOf?: Schema[];
  readonly if?: { readonly properties: Record<string, { readonly const: string }> };
  readonly then?: Schema;
  readonly properties?: Record<string, Schema>;
  readonly additionalProperties?: Schema | boolean;
  readonly items?: Schema;
  readonly definitions?: Record<string, Schema>;
}

let rootSchema: Schema | undefined;

/** A change is repeated in results and messages, so nothing that may hold a secret can be changed. */
const UNCHANGEABLE = ['$schema', 'configs', 'value'];
const SHAPES = [['fixed'], ['exponential'], ['uniform'], ['p10', 'p50', 'p90']];

/** The schemas that apply to a value, without the keywords that only combine others. */
function formsOf(schema: Schema, value: unknown): Schema[] {
  if (schema.$ref) return formsOf(rootSchema!.definitions![schema.$ref.split('/').at(-1)!]!, value);
  if (schema.if) {
    const holds = Object.entries(schema.if.properties).every(
      ([key, wanted]) => isRecord(value) && String(value[key]).toLowerCase() === wanted.const,
    );
    return holds ? formsOf(schema.then!, value) : [];
  }
  return [
    schema,
    ...[...(schema.anyOf ?? []), ...(schema.allOf ?? [])].flatMap((each) => formsOf(each, value)),
  ];
}

/** A place in a scenario, whether or not the file gives it a value. */
export class Field {
  /** The file's, or else the default. */
  readonly value: unknown;
  private readonly forms: Schema[];

  private constructor(
    readonly keys: readonly Key[],
    schemas: readonly Schema[],
    given: unknown,
  ) {
    this.value = given ?? schemas.find((schema) => 'default' in schema)?.default;
    this.forms = schemas.flatMap((schema) => formsOf(schema, this.value));
  }

  static root(data: unknown): Field {
    return new Field([], [(rootSchema ??= scenarioJsonSchema())], data);
  }

  get path(): string {
    return pathText(this.keys);
  }

  /** Undefined unless it takes a number. Nothing is known of the options of a user's firmware. */
  get kind(): NumberKind | 'unknown' | undefined {
    if (this.forms.length === 0) return 'unknown';
    const matches = (sample: string) =>
      this.forms.some(({ pattern }) => pattern !== undefined && new RegExp(pattern).test(sample));
    if (matches('1s')) return 'duration';
    if (matches('1%')) return 'share';
    if (matches('1/s')) return 'rate';
    return (['integer', 'number'] as const).find((kind) => this.forms.some(({ type }) => type === kind));
  }

  /** Whether it takes a distribution. */
  get isDelay(): boolean {
    return this.forms.some(({ properties }) => properties?.exponential);
  }

  children(): Field[] {
    const { value, forms } = this;
    const keys = Array.isArray(value)
      ? [...value.keys()]
      : [...forms.flatMap(({ properties = {} }) => Object.keys(properties)), ...Object.keys(this.mapping)];
    return [...new Set<Key>(keys)].flatMap((key) => this.child(key) ?? []);
  }

  child(key: Key): Field | undefined {
    const { value, forms } = this;
    const keys = [...this.keys, key];
    if (Array.isArray(value)) {
      const schemas = forms.flatMap(({ items }) => items ?? []);
      return typeof key === 'number' && key < value.length ? new Field(keys, schemas, value[key]) : undefined;
    }
    const isOption = this.keys.includes('with');
    if (typeof key === 'number' || key === '__proto__' || (!isOption && UNCHANGEABLE.includes(key)))
      return undefined;
    const schemas = forms.flatMap(({ properties = {}, additionalProperties: other }) =>
      Object.hasOwn(properties, key) ? properties[key]! : typeof other === 'object' ? other : [],
    );
    const takesAny = isOption && forms.every(({ type, properties }) => type === 'object' && !properties);
    const { mapping } = this;
    const given = Object.hasOwn(mapping, key) ? mapping[key] : undefined;
    return schemas.length > 0 || takesAny ? new Field(keys, schemas, given) : undefined;
  }

  /** Its value with that of a field below it replaced. An alias may share a value, so none is changed in place. */
  with([key, ...rest]: readonly Key[], replacement: unknown): unknown {
    if (key === undefined) return replacement;
    const inner = this.child(key)!.with(rest, replacement);
    if (Array.isArray(this.value)) return this.value.with(key as number, inner);
    const shape = this.isDelay ? SHAPES.find((names) => names.includes(key as string)) : undefined;
    const kept = Object.entries(this.mapping).filter(([name]) => !shape || shape.includes(name));
    return { ...Object.fromEntries(kept), [key]: inner };
  }

  private get mapping(): Record<string, unknown> {
    if (isRecord(this.value)) return this.value;
    return this.keys.at(-1) === 'network' ? { profile: this.value } : {};
  }
}

/** The fields that a step of a path names: a key, an index, the name of a group, or * for every item of a list. */
function fieldsAt(field: Field, step: string): Field[] {
  if (!Array.isArray(field.value)) return [field.child(step) ?? []].flat();
  const items = field.children();
  const named = items.filter(({ value }) => isRecord(value) && value.name === step);
  if (step === '*') return items;
  return /^\d+$/.test(step) && Number(step) < items.length ? [items[Number(step)]!] : named;
}

/** Throws an InputError that lists the paths that there are. With `numeric`, only those of numbers count. */
export function findFields(root: Field, path: string, numeric = false): Field[] {
  let found = [root];
  for (const step of path.split(/[.[\]]+/).filter(Boolean)) {
    const next = found.flatMap((field) => fieldsAt(field, step));
    if (next.length === 0)
      throw unknownPath(`${quote(path)} is not a field of this scenario.`, path, root, numeric);
    found = next;
  }
  if (found[0] === root) throw unknownPath('the path is missing.', path, root, numeric);
  const other =
    numeric && found.find(({ kind, value }) => !kind || (typeof value === 'object' && value !== null));
  if (other)
    throw unknownPath(
      `${quote(path)} is not a single number.`,
      path,
      other.children().length > 0 ? other : root,
      numeric,
    );
  return found;
}

/** Of a list, the fields of so many items are named. */
const ITEMS_LISTED_MAX = 3;

function leavesOf(field: Field, itemsMax: number): Field[] {
  const { value, isDelay } = field;
  const children = field
    .children()
    .filter((child) => !isDelay || child.value !== undefined)
    .slice(0, Array.isArray(value) ? itemsMax : undefined);
  return children.length === 0 ? [field] : children.flatMap((child) => leavesOf(child, itemsMax));
}

/** The fields under one that can be varied. */
export function numbersUnder(field: Field, itemsMax: number): Field[] {
  return leavesOf(field, itemsMax).filter(({ kind, keys }) => kind && keys[0] !== 'seed');
}

function unknownPath(problem: string, path: string, under: Field, numeric: boolean): InputError {
  const leaves = (numeric ? numbersUnder : leavesOf)(under, ITEMS_LISTED_MAX);
  const paths = [...(under.keys.length === 0 ? ['devices'] : []), ...leaves.map((leaf) => leaf.path)];
  const byParent = new Map<string, string[]>();
  for (const each of paths) {
    const parent = /^(\w+\[\d+\]|cloud\.\w+)\./.exec(each)?.[0] ?? '';
    byParent.set(parent, [...(byParent.get(parent) ?? []), each.slice(parent.length)]);
  }
  const whole = paths.find((each) => each.endsWith(`.${path}`));
  const hint = whole ? `Did you mean ${quote(whole)}?` : suggest(path, paths);
  return new InputError(
    [
      `${problem} ${hint.startsWith('Did') ? `${hint} ` : ''}The paths${numeric ? ' of numbers' : ''} are:`,
      ...Array.from(
        byParent,
        ([parent, names]) => `  ${parent ? `${parent}{${names.join(', ')}}` : names.join(', ')}`,
      ),
    ].join('\n'),
  );
}
