import { EventLog } from '@fleet-twin/event-log';
import { quote } from '@fleet-twin/events';
import { readTextFile } from '@fleet-twin/importers';
import { ServiceError, SimulatorService, type Work } from '@fleet-twin/service-kit';
import { readScenario, RunReport, type ScenarioSource } from '@fleet-twin/simulation';
import { Body, Controller, Inject, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { Operation } from '../http/operation';
import { flag, FleetName, optional, Values, type ValuesOf, withDefault } from '../http/parameters';
import { jobReply, MayRunAsJob } from '../jobs/job-reply';
import { Jobs } from '../jobs/jobs';
import { Catalog, inState } from './catalog';
import { Turns } from './turns';

const SimulationReport = RunReport.extend({
  fleet: z.string(),
  outcome: z
    .enum(['complete', 'stopped', 'discarded'])
    .describe(
      'A run that is cancelled keeps its events, unless it was to replace a fleet: then the old fleet stays',
    ),
  warnings: z.array(z.string()),
});
export type SimulationReport = z.infer<typeof SimulationReport>;

const OPTIONS = {
  devices: optional("The fleet's size. Groups keep their proportions", String, { type: 'integer' }),
  duration: optional("Instead of the scenario's", String),
  seed: optional("Instead of the scenario's", String, { type: 'integer' }),
  replace: flag('Replace the fleet if it exists'),
  file: withDefault(optional('What messages call the scenario', String), 'scenario'),
};

@Controller('api/fleets/:fleet/simulation')
export class SimulationController {
  constructor(
    @Inject(Catalog) private readonly catalog: Catalog,
    @Inject(Turns) private readonly turns: Turns,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(SimulatorService) private readonly simulator: SimulatorService,
  ) {}

  @Post()
  @Operation({
    summary: 'Simulate a scenario into a new fleet',
    path: ['fleet'],
    query: OPTIONS,
    body: {
      description: 'A scenario, as /api/scenario.schema.json describes it',
      required: true,
      content: {
        'application/yaml': { schema: { type: 'string' } },
        'application/json': { schema: { type: 'object' } },
      },
    },
    answer: SimulationReport,
  })
  @MayRunAsJob()
  simulate(
    @FleetName() name: string,
    @Values(OPTIONS) { replace, ...options }: ValuesOf<typeof OPTIONS>,
    @Body() body: Uint8Array | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<unknown> {
    const file = readTextFile(body ?? new Uint8Array(), options.file);
    const source = { ...options, text: file.text };
    const warnings = [...file.warnings, ...readScenario(source).warnings];
    const job = this.jobs.start((work, id) =>
      this.turns.takeForSimulation(name, id, async (): Promise<SimulationReport> => {
        return { fleet: name, ...(await this.run(name, source, replace, work)), warnings };
      }),
    );
    return jobReply(job, reply);
  }

  /** A fleet that is being replaced stays whole until its successor is. */
  private async run(name: string, source: ScenarioSource, replace: boolean, work: Work) {
    const old = await this.catalog.find(name);
    if (old && !replace) {
      throw new ServiceError(
        'conflict',
        `The fleet ${quote(name)} already exists. Choose another name, or give --replace (replace=true over HTTP).`,
      );
    }
    const fleet = await this.catalog.create(name, 'simulation', old ? 'staged' : 'simulating');
    let complete = false;
    try {
      const { report, finished } = await this.simulator.run(fleet.id, source, work);
      await this.log.settled();
      // A cancel that comes while the last events are being stored still saves the old fleet.
      complete = finished && !(old && work.signal.aborted);
      return { outcome: complete ? 'complete' : old ? 'discarded' : 'stopped', ...report } as const;
    } finally {
      if (!old) await this.catalog.save(inState(fleet, complete ? 'ready' : 'stopped'));
      else if (complete) await this.catalog.drop(old, inState(fleet, 'ready'));
      else await this.catalog.drop(fleet);
    }
  }
}
