import type { TwinWatcher } from '@fleet-twin/service-kit';
import type { StoredTwin } from '@fleet-twin/state-store';
import { decodeTwin, viewOf } from '@fleet-twin/twin';
import { Injectable } from '@nestjs/common';

export interface WatchedChange extends StoredTwin {
  readonly before: Uint8Array | undefined;
}

/** Those who follow twins as they change. A twin that no one follows costs nothing more. */
@Injectable()
export class Watchers {
  private readonly byFleet = new Map<number, Set<TwinWatcher>>();

  add(fleetId: number, watcher: TwinWatcher, until: AbortSignal): void {
    if (until.aborted) return;
    const watchers = this.byFleet.get(fleetId) ?? new Set();
    this.byFleet.set(fleetId, watchers.add(watcher));
    until.addEventListener('abort', () => {
      watchers.delete(watcher);
      if (watchers.size === 0) this.byFleet.delete(fleetId);
    });
  }

  follow(fleetId: number, device: string): boolean {
    return this.byFleet.has(fleetId) && this.of(fleetId, device).length > 0;
  }

  publish(changes: readonly WatchedChange[]): void {
    for (const { fleetId, device, value, before } of changes) {
      const watchers = this.of(fleetId, device);
      if (watchers.length === 0) continue;
      const change = {
        twin: viewOf(device, decodeTwin(value)),
        before: before && viewOf(device, decodeTwin(before)),
      };
      for (const watcher of watchers) watcher.changed(change);
    }
  }

  dropped(fleetId: number): void {
    for (const watcher of this.byFleet.get(fleetId) ?? []) watcher.fleetDropped();
  }

  private of(fleetId: number, device: string): TwinWatcher[] {
    return [...(this.byFleet.get(fleetId) ?? [])].filter(({ devices }) => devices?.has(device) ?? true);
  }
}
