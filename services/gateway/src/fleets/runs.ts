import type { Period } from '@fleet-twin/analysis';
import { EventLog } from '@fleet-twin/event-log';
import { type ConfigChange, InputError, packChanges, quote } from '@fleet-twin/events';
import type { FleetRecord } from '@fleet-twin/history';
import { Patience, ServiceError, type Work } from '@fleet-twin/service-kit';
import type { Finding } from '@fleet-twin/simulation';
import { Inject, Injectable } from '@nestjs/common';
import { z } from 'zod';
import { type Job, Jobs } from '../jobs/jobs';
import { Catalog, inState } from './catalog';
import { Turns } from './turns';

export const RunOutcome = z.object({
  fleet: z.string(),
  outcome: z
    .enum(['complete', 'stopped', 'discarded'])
    .describe(
      'A run that is cancelled keeps its events, unless it was to replace a fleet: then the old fleet stays',
    ),
});
export type RunOutcome = z.infer<typeof RunOutcome>;

/** What a run knows that is not in its events. */
export interface RunNotes {
  readonly changes?: readonly ConfigChange[] | undefined;
  /** Not given if it had no firmware to audit. */
  readonly findings?: readonly Finding[] | undefined;
  readonly period?: Period | undefined;
}

/**
 * Puts a run's events on the log. In virtual time, an InputError means that the run is worthless, and its
 * fleet is not kept.
 */
export type Producer = (
  fleetId: number,
  work: Work,
) => Promise<RunNotes & { report: object; finished: boolean }>;

/** The life of a fleet that a simulation writes, wherever the simulation runs. */
@Injectable()
export class Runs {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Turns) private readonly turns: Turns,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(Patience) private readonly patience: Patience,
  ) {}

  /** The job's result is the RunOutcome together with the producer's report. */
  start(name: string, replace: boolean, produce: Producer): Job {
    return this.inTurn(name, 'work', (work) => this.run(name, replace, produce, work));
  }

  /** As `start`. The fleet is there to be watched, so it takes the place of an old one at once. */
  startLive(name: string, replace: boolean, produce: Producer, source: 'live' | 'replay' = 'live'): Job {
    const run = async (work: Work): Promise<RunOutcome> => {
      const old = await this.replaceable(name, replace);
      const staged = await this.catalog.create(name, source, old ? 'staged' : 'live');
      const fleet = old ? inState(staged, 'live') : staged;
      // If this is cut short, the Recovery finishes it one way or the other.
      if (old) await this.catalog.drop(old, fleet);
      try {
        const { report, finished, findings } = await produce(fleet.id, work);
        if (findings) await this.patience.outlast(() => this.catalog.saveFindings(fleet, findings), work);
        // To be stopped is the ordinary end of a live simulation.
        const complete = finished || source === 'live';
        await this.patience.outlast(() => this.log.settled(), work);
        await this.patience.outlast(
          () => this.catalog.save(inState(fleet, complete ? 'ready' : 'stopped')),
          work,
        );
        return { fleet: name, outcome: complete ? 'complete' : 'stopped', ...report };
      } catch (error) {
        await this.catalog.save(inState(fleet, 'stopped'));
        throw error;
      }
    };
    return this.inTurn(name, 'live', run);
  }

  private inTurn(name: string, kind: Job['kind'], run: (work: Work) => Promise<RunOutcome>): Job {
    const job: Job = this.jobs.start(
      (work, id) =>
        this.turns.takeForSimulation(name, id, async (lost) => {
          lost.addEventListener('abort', () => job.cancelling.abort());
          // A run waits out an outage, but does not start in one.
          await this.log.lag();
          return run(work);
        }),
      kind,
    );
    return job;
  }

  /** The fleet that has the name now. One that holds only configs loses nothing to a run. */
  private async replaceable(name: string, replace: boolean): Promise<FleetRecord | undefined> {
    const old = await this.catalog.find(name);
    if (!old || replace || old.source === 'config') return old;
    throw new ServiceError(
      'conflict',
      `The fleet ${quote(name)} already exists. Choose another name, or give --replace (replace=true over HTTP).`,
    );
  }

  /** A fleet that is being replaced stays whole until its successor is. */
  private async run(name: string, replace: boolean, produce: Producer, work: Work): Promise<RunOutcome> {
    const old = await this.replaceable(name, replace);
    const fleet = await this.catalog.create(name, 'simulation', old ? 'staged' : 'simulating');
    let outcome: RunOutcome['outcome'] = old ? 'discarded' : 'stopped';
    try {
      const { report, finished, findings, changes = [] } = await produce(fleet.id, work);
      if (findings) await this.patience.outlast(() => this.catalog.saveFindings(fleet, findings), work);
      const records = packChanges({ ledgerId: fleet.id, changes }, this.log.partitions);
      if (records.length > 0) await this.patience.outlast(() => this.log.append(records), work);
      await this.patience.outlast(() => this.log.settled(), work);
      // A cancel that comes while the last events are being stored still saves the old fleet.
      if (finished && !(old && work.signal.aborted)) outcome = 'complete';
      return { fleet: name, outcome, ...report };
    } catch (error) {
      if (error instanceof InputError) outcome = 'discarded';
      throw error;
    } finally {
      await this.patience.outlast(() => this.conclude(fleet, old, outcome), work);
    }
  }

  private async conclude(
    fleet: FleetRecord,
    old: FleetRecord | undefined,
    outcome: RunOutcome['outcome'],
  ): Promise<void> {
    if (outcome === 'discarded') return this.catalog.discard(fleet);
    if (!old) return this.catalog.save(inState(fleet, outcome === 'complete' ? 'ready' : 'stopped'));
    if (await this.catalog.keeps(fleet.id)) return this.catalog.drop(old, inState(fleet, 'ready'));
    throw new ServiceError(
      'unavailable',
      'This gateway was silent for so long that another gave its run up. The old fleet stays.',
    );
  }
}
