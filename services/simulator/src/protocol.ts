import type { PartitionBatch } from '@fleet-twin/events';
import type { ConfigEntry, ConfigKey } from '@fleet-twin/microvisor';
import type { FetchGroup, Progress, RunEnd, Steering } from '@fleet-twin/service-kit';
import type { FetchedItem, LiveReport, Part, ScenarioSource } from '@fleet-twin/simulation';

// Between whoever runs a simulation and the thread that it runs on.

/** Where a scenario's firmware modules are looked for. */
export interface ModuleRoot {
  readonly directory: string;
  /** For a scenario that came over the network: only files under the directory, and no packages by name. */
  readonly confined: boolean;
}

export interface ThreadData {
  /** Without one, the thread is of a pool, and takes tasks. */
  readonly source?: ScenarioSource;
  readonly modules?: ModuleRoot | undefined;
  /** The memory of a `Pulse`. */
  readonly pulse: SharedArrayBuffer;
}

/** What the batches are made for. */
export interface Destination {
  readonly fleetId: number;
  readonly partitions: number;
  /** For one part of a split live fleet, with the start that all of them share. */
  readonly part?: (Part & { readonly startUs: number }) | undefined;
}

export interface Slice {
  readonly batches: readonly PartitionBatch[];
  readonly progress: Progress;
  /** On the last slice. */
  readonly end: RunEnd | undefined;
}

/** What a live run can be told to do. Each order gets an Answer. */
export type Order =
  | Steering
  | { readonly kind: 'restart'; readonly device: string }
  | { readonly kind: 'frame'; readonly session: number; readonly text: string }
  | { readonly kind: 'hang-up'; readonly session: number };

export interface Ordered {
  readonly order: number;
  readonly what: Order;
}

export interface Answer {
  readonly order: number;
  /** For Steering. */
  readonly report?: LiveReport | undefined;
  /** Why the order was bad input. The run goes on. */
  readonly problem?: string | undefined;
}

/** All that a live run has had to say since it last said anything, apart from its events. */
export interface Turn {
  /** These are answered together, under this number. */
  readonly asked?: { readonly id: number; readonly fetches: readonly FetchGroup[] } | undefined;
  readonly writes: readonly (ConfigKey & { readonly value?: string | undefined })[];
  readonly frames: readonly (readonly [session: number, text: string])[];
  readonly answers: readonly Answer[];
}

/** The items are laid out as in a FetchReply. Without them, the service did not answer. */
export interface Fetched<Item> {
  readonly fetched: number;
  readonly items?: Item[][][] | undefined;
}

/** A thread answers no more frames while it has said this much that its host has not passed on. */
export const UNSENT_LENGTH_MAX = 4 * 1024 * 1024;

/** Frames of this length together have gone on to their clients. */
interface PassedOn {
  readonly passedOn: number;
}

/**
 * The thread is first sent a Destination. Then it sends one slice for each `more`, so the log sets its pace.
 * Steering may draw one in advance. After `stop` it sends its last. Only a live run is sent the rest.
 */
export type Command<Item = FetchedItem> = Destination | 'more' | 'stop' | Ordered | Fetched<Item> | PassedOn;

export interface Opening {
  readonly warnings: string[];
  /** For a live run to find in the config service. */
  readonly configs: readonly ConfigEntry[];
}

/** The first is the Opening of a scenario that can be run. */
export type Reply = Opening | Slice | Turn;

/** Bad input ends a thread's work with a refusal, and a fault of ours with a failure. */
export type Mishap = { readonly refusal: string } | { readonly failure: Error };

/** A hold on a run's thread, wherever it is. `next` throws once the run has failed. */
export interface Link<Item = FetchedItem> {
  opened(): Promise<Opening>;
  send(command: Command<Item>): void;
  next(): Promise<Slice | Turn>;
}

/** How far the thread may run ahead of the log, so that it keeps working while its host is busy. */
export const SLICES_AHEAD = 6;
