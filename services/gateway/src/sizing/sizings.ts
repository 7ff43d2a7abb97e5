import type { Period, Sizing, Target } from '@fleet-twin/analysis';
import { EventLog } from '@fleet-twin/event-log';
import { InputError, quote, SECOND_US } from '@fleet-twin/events';
import { AnalyticsService, Patience, ServiceError, type Work } from '@fleet-twin/service-kit';
import { Inject, Injectable } from '@nestjs/common';
import { Catalog } from '../fleets/catalog';
import type { Producer } from '../fleets/runs';
import { Turns } from '../fleets/turns';
import { type Job, Jobs } from '../jobs/jobs';
import { Gauge, type Subject } from './gauge';

/** Of the progress of a scenario's sizing. The rest is the measuring. */
const RUN_SHARE = 0.8;

/** What is left out is as in the measured fleet and this deployment. */
export interface SizingRequest extends Omit<Target, 'devices' | 'partitions'> {
  readonly devices: number | undefined;
  readonly partitions: number | undefined;
}

export interface ScenarioRun {
  /** Without it, that of the events. */
  readonly period: Period | undefined;
  readonly file: string;
  readonly warnings: readonly string[];
}

/** Jobs that size the system. Each has a scratch fleet that stays `staged`: no one sees it, and the Recovery drops it. */
@Injectable()
export class Sizings {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Turns) private readonly turns: Turns,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(Gauge) private readonly gauge: Gauge,
    @Inject(AnalyticsService) private readonly analytics: AnalyticsService,
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(Patience) private readonly patience: Patience,
  ) {}

  /** `produce` sends the scenario's events, and gives undefined if it was cut short. */
  ofScenario(
    request: SizingRequest,
    produce: (...given: Parameters<Producer>) => Promise<ScenarioRun | undefined>,
  ): Job {
    return this.withScratch(async (fleetId, work) => {
      const run = await produce(fleetId, between(0, RUN_SHARE, work));
      work.signal.throwIfAborted();
      if (!run)
        throw new ServiceError('unavailable', 'The run was stopped before its end, so it sizes nothing.');
      await this.patience.outlast(() => this.log.settled(), work);
      const subject = await this.subjectOf(fleetId, run.file, run.period);
      const target = this.targetOf(request, subject);
      const sizing = await this.gauge.measure(subject, target, fleetId, between(RUN_SHARE, 1, work));
      return { ...sizing, warnings: [...run.warnings, ...sizing.warnings] };
    });
  }

  async ofFleet(request: SizingRequest, name: string): Promise<Job> {
    const { id: fleetId } = await this.catalog.get(name);
    return this.withScratch(async (scratchId, work) => {
      await this.log.settled();
      const subject = await this.subjectOf(fleetId, name);
      return this.gauge.measure(subject, this.targetOf(request, subject), scratchId, work);
    });
  }

  private targetOf(request: SizingRequest, subject: Subject): Target {
    const { devices = subject.devices, partitions = this.log.kafkaPartitions } = request;
    return { ...request, devices, partitions };
  }

  private async subjectOf(fleetId: number, name: string, period?: Period): Promise<Subject> {
    const [size] = await this.analytics.sizes([fleetId]);
    if (!size) throw new InputError(`${quote(name)} has no events to measure.`);
    // Of expired events only a few are kept, which would pass for a quiet time.
    const keptFromUs = Math.max(size.firstUs, (await this.analytics.expiredThroughUs(fleetId)) ?? 0);
    const { fromUs, toUs } = period ?? { fromUs: keptFromUs, toUs: size.lastUs + 1 };
    if (toUs - fromUs >= SECOND_US) return { name, fleetId, devices: size.devices, fromUs, toUs };
    throw new InputError(`The events of ${quote(name)} span less than a second, so they have no rate.`);
  }

  private withScratch(size: (scratchId: number, work: Work) => Promise<Sizing>): Job {
    const job: Job = this.jobs.start((work, id) => {
      const name = `sizing ${id}`;
      return this.turns.takeForSimulation(name, id, async (lost) => {
        lost.addEventListener('abort', () => job.cancelling.abort());
        // It waits out an outage, but does not start in one.
        await this.log.lag();
        const scratch = await this.catalog.create(name, 'simulation', 'staged');
        try {
          return await size(scratch.id, work);
        } catch (error) {
          // Another process reports a cancel as a failure of its own.
          work.signal.throwIfAborted();
          throw error;
        } finally {
          await this.patience.outlast(() => this.catalog.drop(scratch), work);
        }
      });
    });
    return job;
  }
}

/** The hold on a step that takes the work's progress from one share to another. */
function between(from: number, to: number, work: Work): Work {
  return {
    ...work,
    onProgress: ({ share, events }) => work.onProgress({ share: from + share * (to - from), events }),
  };
}
