import { readTextFile } from '@fleet-twin/importers';
import { SimulatorService } from '@fleet-twin/service-kit';
import { RunReport } from '@fleet-twin/simulation';
import { Body, Controller, Inject, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { Operation } from '../http/operation';
import { FleetName, optional, replace, Values, type ValuesOf, withDefault } from '../http/parameters';
import { jobReply, MayRunAsJob } from '../jobs/job-reply';
import { RunOutcome, Runs } from './runs';

const SimulationReport = RunReport.extend({ ...RunOutcome.shape, warnings: z.array(z.string()) });
export type SimulationReport = z.infer<typeof SimulationReport>;

const OPTIONS = {
  devices: optional("The fleet's size. Groups keep their proportions", String, { type: 'integer' }),
  duration: optional("Instead of the scenario's", String),
  seed: optional("Instead of the scenario's", String, { type: 'integer' }),
  replace,
  file: withDefault(optional('What messages call the scenario', String), 'scenario'),
};

@Controller('api/fleets/:fleet/simulation')
export class SimulationController {
  constructor(
    @Inject(Runs) private readonly runs: Runs,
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
  async simulate(
    @FleetName() name: string,
    @Values(OPTIONS) { replace, ...options }: ValuesOf<typeof OPTIONS>,
    @Body() body: Uint8Array | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<unknown> {
    const file = readTextFile(body ?? new Uint8Array(), options.file);
    const source = { ...options, text: file.text };
    const warnings = [...file.warnings, ...(await this.simulator.check(source))];
    const job = this.runs.start(name, replace, async (fleetId, work) => {
      const { report, finished } = await this.simulator.run(fleetId, source, work);
      return { report: { ...report, warnings }, finished };
    });
    return jobReply(job, reply);
  }
}
