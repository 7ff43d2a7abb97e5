import { type DeviceEvent, EventDigest, parseDuration, SECOND_US } from '@fleet-twin/events';
import type { Ending } from '../cloud/gateway';
import { verdictOn } from '../findings/failure-streak';
import type { Outlet } from '../outbox';
import type { ScenarioSource } from '../scenario/read-scenario';
import type { Scenario } from '../scenario/schema';
import { Simulation } from '../simulation';
import { type Metric, type Service, SERVICES } from './metrics';
import type { Recovery } from './recovery';
import { ServiceMeter, type Window } from './service-meter';
import { type Spell, type SpellKind, Spells } from './spells';

export interface TrialOrder {
  readonly source: ScenarioSource;
  /** The fleet's size, by which its memory is judged. */
  readonly devices: number;
  /** What happens this long from the start is left out of the metrics. */
  readonly warmUpUs: number;
  /** Also time each device's spells of this trouble. */
  readonly spells?: SpellKind | undefined;
}

/** A run in equal steps. */
export interface Course {
  /** From the start of the run. It is the end of the ramp, which may be far longer than the rest. */
  readonly fromUs: number;
  readonly everyUs: number;
  /** The most devices that were in trouble at once. */
  readonly inTrouble: readonly number[];
  /** Per second, for each service that was used. */
  readonly services: Partial<Record<Service, Record<'requests' | 'successes', readonly number[]>>>;
}

export interface TrialResult {
  readonly events: number;
  /** Of all the events, as `simulate` gives it. */
  readonly digest: string;
  /** Null is a time that never came. A service that no device used has none, nor has a run without a recovery. */
  readonly metrics: Partial<Record<Metric, number | null>>;
  /** After the warm-up. */
  readonly requests: Partial<Record<Service, number>>;
  readonly recovery?: Recovery | undefined;
  /** Devices in trouble as the warm-up ended. */
  readonly unsettled: number;
  readonly course: Course;
  /** The kinds of mistake that the firmware made. */
  readonly findings: readonly string[];
  /** If they were ordered: those after the warm-up, for each device that had any. */
  readonly spells?: readonly (readonly Spell[])[] | undefined;
}

const COURSE_STEPS_MAX = 360;
const COURSE_STEPS_US = '1s 2s 5s 10s 20s 30s 1m 2m 5m 10m 30m 1h 2h 6h 12h 1d 2d'
  .split(' ')
  .map(parseDuration);

/** Takes what a trial needs from each event, and keeps none. */
class Meters implements Outlet {
  count = 0;
  readonly digest = new EventDigest();
  spells: Spells | undefined;
  readonly of: Record<Service, ServiceMeter>;

  constructor(window: Window, { gateway, config, http }: Scenario['cloud']) {
    this.of = {
      gateway: new ServiceMeter(window, gateway ?? { workers: 1 }),
      config: new ServiceMeter(window, config),
      http: new ServiceMeter(window, http),
    };
  }

  add(event: DeviceEvent): void {
    const { fact, atUs } = event;
    this.count++;
    this.digest.add(event);
    this.spells?.add(event);
    if (fact.type !== 'config.fetch-ended' && fact.type !== 'http.ended') return;
    const [meter, outcome] =
      fact.type === 'http.ended' ? [this.of.http, fact.result] : [this.of.config, fact.outcome];
    const ending: Ending =
      outcome === 'ABANDONED' ? 'abandoned' : verdictOn(fact) === 'trouble' ? 'failed' : 'succeeded';
    meter.ended(atUs, ending, fact.latencyUs);
  }

  flush(): void {}
}

/** A run that is only measured. It is the same run as that of `simulate`, event for event. */
export class Trial extends Simulation {
  private readonly meters: Meters;
  private readonly window: Window;

  constructor(scenario: Scenario, warmUpUs: number, spells?: SpellKind) {
    const { start, duration, rampUp } = scenario;
    const everyUs = COURSE_STEPS_US.find((stepUs) => (duration - rampUp) / stepUs <= COURSE_STEPS_MAX)!;
    const window = { startUs: start + rampUp, fromUs: start + warmUpUs, endUs: start + duration, everyUs };
    const meters = new Meters(window, scenario.cloud);
    meters.spells = spells && new Spells(spells, start);
    super(scenario, meters);
    this.meters = meters;
    this.window = window;
    const { gateway, config, http } = this.world;
    config.queue.watcher = meters.of.config;
    http.queue.watcher = meters.of.http;
    if (!gateway) return;
    gateway.intake.queue.watcher = meters.of.gateway;
    gateway.onEnded = (...ended) => meters.of.gateway.ended(...ended);
  }

  get events(): number {
    return this.meters.count;
  }

  /** To be asked once, when it has finished. */
  result(): TrialResult {
    const { startUs, fromUs, endUs, everyUs } = this.window;
    const { start, rampUp } = this.scenario;
    const { recovery, findings } = this.report();
    const { all: levels, stepUs } = this.world.troubles!.levelsUntil(endUs, this.actors);
    for (const { type, sentUs } of this.actors.flatMap(({ kernel }) => kernel.unansweredRequests()))
      this.meters.of[type === 'HTTP' ? 'http' : 'config'].leftOpen(endUs - sentUs);
    const used = SERVICES.filter((service) => this.meters.of[service].isUsed);
    const byService = <Value>(valueOf: (meter: ServiceMeter) => Value) =>
      Object.fromEntries(used.map((service) => [service, valueOf(this.meters.of[service])]));
    const perSecond = (counts: Float64Array) =>
      Array.from(
        counts,
        (count, step) => (count * SECOND_US) / Math.min(everyUs, endUs - startUs - step * everyUs),
      );
    const levelAt = (atUs: number) => Math.floor((atUs - start) / stepUs);
    const metrics = [
      ...Object.entries(byService((meter) => meter.metrics())),
      ['recovery', recovery?.seconds ?? {}] as const,
    ].flatMap(([prefix, values]) =>
      Object.entries<number | null>(values).map(([name, value]) => [
        `${prefix}.${name}`,
        value === Infinity ? null : value,
      ]),
    );
    return {
      events: this.events,
      digest: this.meters.digest.hex,
      metrics: Object.fromEntries(metrics) as TrialResult['metrics'],
      requests: byService((meter) => meter.requests),
      recovery,
      unsettled: levels[levelAt(fromUs) - 1] ?? 0,
      course: {
        fromUs: rampUp,
        everyUs,
        inTrouble: Array.from(this.meters.of.config.arrivals, (_, step) => {
          const first = levelAt(startUs + step * everyUs);
          return Math.max(
            ...levels.subarray(first, Math.max(first + 1, levelAt(startUs + (step + 1) * everyUs))),
          );
        }),
        services: byService((meter) => ({
          requests: perSecond(meter.arrivals),
          successes: perSecond(meter.successes),
        })),
      },
      findings: [...new Set(findings.map(({ kind }) => kind))],
      spells: this.meters.spells?.since(fromUs - start),
    };
  }
}
