import type { EventJson, Identity } from '@fleet-twin/events';
import type {
  DeviceList,
  DevicesQuery,
  EventsQuery,
  FleetRecord,
  FleetSize,
  FleetState,
  LabelUse,
  StateQuery,
  Trend,
  TrendQuery,
} from '@fleet-twin/history';
import type { RunReport, ScenarioSource } from '@fleet-twin/simulation';
import type { TwinView } from '@fleet-twin/twin';
import { z } from 'zod';

// What the services ask of each other. Each class is also the Nest token of its service. Apart from `Work`,
// arguments and results are plain JSON, so that a caller need not share a process with the service.

export const Progress = z.object({
  share: z.number().describe('From 0 to 1'),
  events: z.int().describe('Events so far'),
});
export type Progress = z.infer<typeof Progress>;

/** The caller's hold on long work. */
export interface Work {
  readonly signal: AbortSignal;
  readonly onProgress: (progress: Progress) => void;
}

export const RebuildReport = z.object({
  devices: z.int(),
  events: z.int(),
  digest: z.string().describe('Of the stored events. For a simulated fleet it equals the digest of the run'),
});
export type RebuildReport = z.infer<typeof RebuildReport>;

export const VerifyReport = RebuildReport.extend({
  ok: z.boolean(),
  mismatched: z.int().describe('Devices whose stored twin is not the fold of their events'),
  mismatches: z.array(z.object({ device: z.string(), problem: z.string() })).describe('The first of them'),
});
export type VerifyReport = z.infer<typeof VerifyReport>;

export abstract class TwinService {
  /** The stored twin or, given a time, the fold of the events dated up to it. */
  abstract twin(fleetId: number, device: string, atUs?: number): Promise<TwinView | undefined>;
  // These two need the log settled, and the fleet left alone until they end.
  abstract verify(fleetId: number, work: Work): Promise<VerifyReport>;
  abstract rebuild(fleetId: number, work: Work): Promise<RebuildReport>;
  /** Deletes what is stored, and from then on ignores the fleet's events. */
  abstract drop(fleetId: number): Promise<void>;
}

export interface EventPage {
  events: EventJson[];
  next: Identity | undefined;
}

export abstract class AnalyticsService {
  abstract fleets(): Promise<FleetRecord[]>;
  abstract saveFleets(records: readonly FleetRecord[]): Promise<void>;
  abstract sizes(fleetIds: readonly number[]): Promise<FleetSize[]>;
  abstract storedAmong(fleetId: number, identities: readonly Identity[]): Promise<Identity[]>;
  abstract firstSeenUs(fleetId: number, device: string): Promise<number | undefined>;
  abstract labelsInUse(fleetId: number, wanted: string): Promise<LabelUse[]>;
  abstract state(query: StateQuery): Promise<FleetState>;
  abstract devices(query: DevicesQuery): Promise<DeviceList>;
  abstract events(query: EventsQuery, limit: number): Promise<EventPage>;
  abstract trend(query: TrendQuery): Promise<Trend>;
  /** Needs the log settled, and the fleet left alone until it ends. */
  abstract rebuild(fleetId: number): Promise<void>;
  /** Deletes what is stored, and from then on ignores the fleet's events. */
  abstract drop(fleetId: number): Promise<void>;
}

export interface RunEnd {
  readonly report: RunReport;
  /** False if it was cancelled before its last event. */
  readonly finished: boolean;
}

export abstract class SimulatorService {
  /** Returns the scenario's warnings, or throws an InputError that lists its mistakes. */
  abstract check(source: ScenarioSource): Promise<string[]>;
  /**
   * Resolves once the run's events are in the log. If it is cancelled, it reports the part that ran.
   * Firmware that has to be stopped gives an InputError.
   */
  abstract run(fleetId: number, source: ScenarioSource, work: Work): Promise<RunEnd>;
}
