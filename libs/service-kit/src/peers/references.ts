import { isRecord } from '@fleet-twin/events';

/** Where in the arguments of a call a function or a signal stood. */
export interface Reference {
  readonly id: number;
  readonly path: readonly string[];
  readonly kind: 'function' | 'signal';
}

export type Callback = (...args: never[]) => unknown;

/** Every function and AbortSignal in a value. Lists hold only data, and are not looked into. */
export function* referencesIn(
  value: unknown,
  path: readonly string[] = [],
): Generator<[path: readonly string[], Callback | AbortSignal]> {
  if (typeof value === 'function' || value instanceof AbortSignal)
    yield [path, value as Callback | AbortSignal];
  else if (isRecord(value))
    for (const [key, inner] of Object.entries(value)) yield* referencesIn(inner, [...path, key]);
}

export function putAt(root: Record<string, unknown>, path: readonly string[], value: unknown): void {
  const own = (holder: unknown, key: string) =>
    Object.getOwnPropertyDescriptor(holder, key)?.value as unknown;
  Object.defineProperty(path.slice(0, -1).reduce(own, root), path.at(-1)!, { value, enumerable: true });
}
