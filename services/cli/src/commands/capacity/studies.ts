import {
  changesIn,
  comparisonAccount,
  comparisonPage,
  planAccount,
  planPage,
  prepareComparison,
  preparePlan,
  prepareSweep,
  type StudyOptions,
  sweepAccount,
  sweepPage,
} from '@fleet-twin/analysis';
import { shellWord } from '@fleet-twin/events';
import { urlOf } from '../../connection/api';
import type { Context } from '../../context';
import { Exit } from '../../failure';
import { openScenario, type ScenarioFile, type ScenarioOptions, scenarioQuery } from '../scenario-file';
import { conduct, type ThreadsOption } from './conduct';
import type { ReportOption } from './report-file';

type Options = ScenarioOptions & StudyOptions & ReportOption & ThreadsOption;
export type PlanOptions = Options & {
  readonly vary: string;
  readonly slo: string[];
  readonly cheapest?: string;
};
export type SweepOptions = Options & { readonly vary: string; readonly points?: string };
export type CompareOptions = Options & { readonly all?: string[] };

export async function plan(context: Context, name: string, options: PlanOptions): Promise<void> {
  const { vary, slo, cheapest, seeds, warmUp, report, threads } = options;
  const file = await openScenario(name, options);
  const { source } = file;
  const request = { vary, slo, cheapest, seeds, warmUp };
  const { answer } = await conduct(
    context,
    {
      doing: 'Planning',
      files: [file],
      url: urlOf(['plans'], { ...scenarioQuery(source), ...request }),
      body: source.text,
      prepare: (laboratory) => preparePlan({ ...request, source }, laboratory),
      pageOf: planPage,
      accountOf: planAccount,
      report,
      threads,
    },
    ({ set }) =>
      set === null ? [] : ['', `To size fleet-twin itself for it: fleet-twin size ${argumentsOf(file, set)}`],
  );
  if (answer === null) context.exitCode = Exit.failure;
}

function argumentsOf({ source }: ScenarioFile, change: string): string {
  const { file, set = [], ...overrides } = scenarioQuery(source);
  const flags = Object.entries(overrides).flatMap(([flag, value]) =>
    value === undefined ? [] : [`--${flag}`, value],
  );
  return [file, ...flags, ...[...set, change].flatMap((each) => ['--set', each])].map(shellWord).join(' ');
}

export async function sweep(context: Context, name: string, options: SweepOptions): Promise<void> {
  const { vary, points, seeds, warmUp, report, threads } = options;
  const file = await openScenario(name, options);
  const { source } = file;
  const request = { vary, points, seeds, warmUp };
  await conduct(context, {
    doing: 'Sweeping',
    files: [file],
    url: urlOf(['sweeps'], { ...scenarioQuery(source), ...request }),
    body: source.text,
    prepare: (laboratory) => prepareSweep({ ...request, source }, laboratory),
    pageOf: sweepPage,
    accountOf: sweepAccount,
    report,
    threads,
  });
}

export async function compare(
  context: Context,
  names: readonly string[],
  options: CompareOptions,
): Promise<void> {
  const { set = [], all = [], seeds, warmUp, report, threads } = options;
  const files = [];
  for (const name of names) files.push(await openScenario(name, { ...options, set: changesIn(all) }));
  const sources = files.map(({ source }) => source);
  const request = { set, seeds, warmUp };
  await conduct(context, {
    doing: 'Comparing',
    files,
    url: urlOf(['comparisons'], { ...scenarioQuery(sources[0]!), ...request, all }),
    body: JSON.stringify({ scenarios: sources.map(({ file, text }) => ({ file, text })) }),
    prepare: (laboratory) => prepareComparison({ ...request, sources }, laboratory),
    pageOf: comparisonPage,
    accountOf: comparisonAccount,
    report,
    threads,
  });
}
