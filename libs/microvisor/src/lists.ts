// A kernel's lists are replaced, never changed. An array that has once been pushed to keeps room for 17
// items, and a fleet has several per device that are empty most of the time. This way they share one.

/** Cut from a list of objects, so that V8 sees one kind of array and loops over them without an iterator. */
export const NONE: readonly never[] = [null].slice(1) as never[];

export function appended<T>(list: readonly T[], item: T): readonly T[] {
  return list.length === 0 ? [item] : list.concat([item]);
}

export function without<T>(list: readonly T[], item: T): readonly T[] {
  return list.length === 1 && list[0] === item ? NONE : list.filter((other) => other !== item);
}

export function byHandle<T extends { readonly handle: number }>(
  list: readonly T[],
  handle: number,
): T | undefined {
  for (const item of list) if (item.handle === handle) return item;
  return undefined;
}
