const KEPT_MAX = 4096;

/** Keeps what `make` answers, up to a bound. */
export function remembered<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const kept = new Map<Key, Value>();
  return (key) => {
    if (kept.size === KEPT_MAX) kept.clear();
    if (!kept.has(key)) kept.set(key, make(key));
    return kept.get(key)!;
  };
}
