import {
  changesIn,
  checkStudy,
  Comparison,
  comparisonPage,
  Plan,
  planPage,
  type Prepared,
  prepareComparison,
  preparePlan,
  prepareSweep,
  StudyCheck,
  Sweep,
  sweepPage,
} from '@fleet-twin/analysis';
import { SimulatorService } from '@fleet-twin/service-kit';
import { Body, Controller, Inject, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { SCENARIO_BODY, SCENARIO_OPTIONS, scenarioIn } from '../fleets/scenario-body';
import { Operation } from '../http/operation';
import { optional, repeated, Values, type ValuesOf, withDefault } from '../http/parameters';
import { Jobs } from '../jobs/jobs';
import { laboratoryOf } from './laboratory';
import { SCENARIOS_BODY, scenariosIn } from './scenarios-body';
import { AnswersAsStudy, studyReply } from './study-reply';

const STUDY = {
  ...SCENARIO_OPTIONS,
  seeds: optional('How many seeds each value or variant is tried on', String, { type: 'integer' }),
  warmUp: optional('How much of the start of each run is not measured', String),
};
const vary = withDefault(optional('PATH=LO..HI: the field to vary, and its range. Required', String), '');
const PLAN = {
  vary,
  slo: repeated('An objective, such as config.latency.p99<2s. Required', String),
  cheapest: optional('Which end of the range is the cheap one', String, {
    type: 'string',
    enum: ['lowest', 'highest'],
  }),
  ...STUDY,
};
const SWEEP = {
  vary,
  points: optional('How many values to start with', String, { type: 'integer' }),
  ...STUDY,
};
const COMPARISON = {
  ...STUDY,
  set: repeated('PATH=VALUE: a variant. Commas join more values, or more changes', String),
  all: repeated('PATH=VALUE, for every variant', String),
};
const CHECK = {
  vary: optional('As for a plan', String),
  slo: repeated('As for a plan', String),
  set: repeated('As for a comparison', String),
  seeds: STUDY.seeds,
  duration: STUDY.duration,
};

/** Studies by trials, of which nothing is stored. */
@Controller('api')
export class StudiesController {
  constructor(
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(SimulatorService) private readonly simulator: SimulatorService,
  ) {}

  @Post('plans')
  @Operation({
    summary: 'Find the cheapest value of a field that meets every objective',
    query: PLAN,
    body: SCENARIO_BODY,
    answer: Plan,
  })
  @AnswersAsStudy()
  async plan(
    @Values(PLAN) values: ValuesOf<typeof PLAN>,
    @Body() body: Uint8Array | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<unknown> {
    const { source, warnings } = scenarioIn(body, values);
    return this.start(
      await preparePlan({ ...values, source }, laboratoryOf(this.simulator)),
      warnings,
      planPage,
      reply,
    );
  }

  @Post('sweeps')
  @Operation({
    summary: 'Try values across a range, and find where the fleet stops recovering',
    query: SWEEP,
    body: SCENARIO_BODY,
    answer: Sweep,
  })
  @AnswersAsStudy()
  async sweep(
    @Values(SWEEP) values: ValuesOf<typeof SWEEP>,
    @Body() body: Uint8Array | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<unknown> {
    const { source, warnings } = scenarioIn(body, values);
    return this.start(
      await prepareSweep({ ...values, source }, laboratoryOf(this.simulator)),
      warnings,
      sweepPage,
      reply,
    );
  }

  @Post('comparisons')
  @Operation({
    summary: 'Run variants of a scenario, or several scenarios, on the same seeds',
    query: COMPARISON,
    body: SCENARIOS_BODY,
    answer: Comparison,
  })
  @AnswersAsStudy()
  async compare(
    @Values(COMPARISON) values: ValuesOf<typeof COMPARISON>,
    @Body() body: Uint8Array | undefined,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<unknown> {
    const { sources, warnings } = scenariosIn(body, { ...values, set: changesIn(values.all) });
    const study = await prepareComparison({ ...values, sources }, laboratoryOf(this.simulator));
    return this.start(study, warnings, comparisonPage, reply);
  }

  @Post('scenarios/check')
  @Operation({
    summary: "List a scenario's mistakes by line, and those of a study of it by parameter",
    query: CHECK,
    body: SCENARIO_BODY,
    answer: StudyCheck,
  })
  check(
    @Values(CHECK) values: ValuesOf<typeof CHECK>,
    @Body() body: Uint8Array | undefined,
  ): Promise<StudyCheck> {
    const { source } = scenarioIn(body, { file: 'scenario' });
    return checkStudy({ ...values, source }, laboratoryOf(this.simulator));
  }

  private start<Result extends { warnings: string[] }>(
    study: Prepared<Result>,
    warnings: readonly string[],
    pageOf: (result: Result) => string,
    reply: FastifyReply,
  ): Promise<unknown> {
    const job = this.jobs.start(async (work) => {
      const result = await study(work);
      return { ...result, warnings: [...warnings, ...result.warnings] };
    });
    return studyReply(job, pageOf, reply);
  }
}
