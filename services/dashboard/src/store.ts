import { useSyncExternalStore } from 'react';

/** A value that lives outside React, and that components can follow. */
export class Store<Value> {
  private readonly listeners = new Set<() => void>();

  constructor(private value: Value) {}

  readonly get = (): Value => this.value;

  set(value: Value): void {
    if (Object.is(value, this.value)) return;
    this.value = value;
    for (const listener of this.listeners) listener();
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  };
}

export function useStore<Value>(store: Store<Value>): Value {
  return useSyncExternalStore(store.subscribe, store.get);
}

/** A text that the browser keeps for the page. Where storage is switched off, it lasts until a reload. */
export function keptStore(storage: 'localStorage' | 'sessionStorage', name: string): Store<string> {
  const key = `fleet-twin.${name}`;
  const ifAllowed = <Result>(access: (kept: Storage) => Result) => {
    try {
      return access(window[storage]);
    } catch {
      return undefined;
    }
  };
  const store = new Store(ifAllowed((kept) => kept.getItem(key)) ?? '');
  store.subscribe(() => ifAllowed((kept) => kept.setItem(key, store.get())));
  return store;
}
