import { failureToRecover, roughly } from '@fleet-twin/analysis';
import { formatTime, parseTime, SECOND_US, shellWord } from '@fleet-twin/events';
import type { LiveStatus, SimulationReport } from '@fleet-twin/gateway-service';
import { BEHIND_MS_MIN } from '../terminal/progress';
import { table } from '../terminal/table';
import {
  count,
  counted,
  crashCounts,
  listed,
  milliseconds,
  percent,
  span,
  tallied,
} from '../terminal/wording';

/** How much of a device's timeline to offer on each side of a finding. */
const CONTEXT_US = 10 * SECOND_US;

const OUTCOMES = {
  complete: [],
  stopped: ['', 'The run was stopped early. The fleet holds its events up to then.'],
  discarded: [
    '',
    'The run was stopped early and discarded. The fleet that it would have replaced is unchanged.',
  ],
};

type Report = Omit<LiveStatus, 'live' | 'job'> &
  Partial<Pick<LiveStatus, 'live'> & Pick<SimulationReport, 'outcome'>>;

/** Of a run that has ended or, without an outcome, of a live one so far. */
export function describeRun(report: Report): string[] {
  const { cloud, http, crashes, updates, live, outcome, recovery } = report;
  const faults = report.faults.filter(({ start }) => !outcome || parseTime(start) < parseTime(report.end));
  const { OK, ...failures } = http.results;
  const statuses = Object.entries(http.statusCodes).map(([code, total]) => `${count(total)} got ${code}`);
  const lingering = failureToRecover(report);
  const restarts = [...crashCounts(crashes.application, crashes.kernel), counted(updates, 'update')];
  return [
    ...table([
      ['Fleet', report.fleet],
      [
        'Simulated',
        `${counted(report.devices, 'device')} from ${report.start} to ${report.end}, seed ${report.seed}`,
      ],
      ...(live ? liveRows(live, !outcome) : []),
      ['Events', `${counted(report.events, 'event')}, digest ${report.digest}`],
      ...faults.map(({ kind, devices, start, end }) => [
        'Fault',
        `${kind} hit ${counted(devices, 'device')} ${span({ start, end })}`,
      ]),
      ...(recovery?.peakDevices ? [['Recovery', recoveryText(recovery)]] : []),
      ...(cloud.gateway ? serviceRows('Gateway', [], cloud.gateway).slice(1) : []),
      // The queue of a live run's config service is a real one, which `timing` measures.
      ...serviceRows('Config', tallied(report.fetches), cloud.config).slice(0, live ? 1 : undefined),
      ...serviceRows('HTTP', [...statuses, ...tallied(failures)], cloud.http),
      ...(crashes.application + crashes.kernel + updates > 0 ? [['Restarts', listed(restarts)]] : []),
      ['Findings', report.findings.length > 0 ? count(report.findings.length) : 'none'],
    ]),
    ...(lingering.length > 0 ? ['', ...lingering] : []),
    ...report.findings.flatMap((finding) => describeFinding(finding, report)),
    ...OUTCOMES[outcome ?? 'complete'],
  ];
}

function recoveryText({ peakDevices, seconds: { p50, p90, p99 } }: NonNullable<Report['recovery']>): string {
  const times = [p50, p90, p99].map(roughly).join(', ');
  return `${counted(peakDevices, 'device')} in trouble at worst; 50, 90 and 99% back after ${times}`;
}

function liveRows(
  { groups, attached, until, behindMs, behindMaxMs, parts = [] }: LiveStatus['live'],
  running: boolean,
): string[][] {
  const pace =
    behindMs < BEHIND_MS_MIN
      ? 'in step with the wall clock'
      : `${milliseconds(behindMs)} behind the wall clock`;
  const inService = listed(groups.map(({ name, devices }) => `${count(devices)} ${name}`));
  return [
    ['In service', attached > 0 ? `${inService}; ${count(attached)} driven by remote clients` : inService],
    [
      'Pace',
      `${pace}, at worst ${milliseconds(behindMaxMs)} behind${running ? `; runs until ${until}` : ''}`,
    ],
    ...parts.map(({ part, process, devices }) => [
      `Part ${part}`,
      `${counted(devices, 'device')} in ${process}`,
    ]),
  ];
}

/** None for a service that no device used. */
function serviceRows(
  name: string,
  outcomes: string[],
  queue: SimulationReport['cloud']['config'],
): string[][] {
  const { requests, rejected, shed, waitedShare, meanWaitMs, maxWaitMs, utilisation } = queue;
  if (outcomes.length === 0 && requests === 0) return [];
  return [
    [`${name} outcomes`, listed(outcomes)],
    [
      `${name} load`,
      `${counted(requests, 'request')}, ${count(rejected)} rejected, ${shed > 0 ? `${count(shed)} shed, ` : ''}workers ${percent(utilisation)} busy`,
    ],
    [
      `${name} waits`,
      `${percent(waitedShare)} waited, mean ${milliseconds(meanWaitMs)}, longest ${milliseconds(maxWaitMs)}`,
    ],
  ];
}

function describeFinding(finding: SimulationReport['findings'][number], { fleet }: Report): string[] {
  const { kind, firmware, devices, device, at, message, error } = finding;
  const [from, to] = [-1, 1].map((side) => formatTime(Math.max(0, parseTime(at) + side * CONTEXT_US)));
  const dashed = fleet.startsWith('-') || device.startsWith('-');
  return [
    '',
    `${kind} in ${firmware}, on ${counted(devices, 'device')}, first on ${device} at ${at}`,
    `  ${message}`,
    ...(error?.split('\n').map((line) => `  ${line}`) ?? []),
    `  fleet-twin timeline --from ${from} --to ${to} ${dashed ? '-- ' : ''}${shellWord(fleet)} ${shellWord(device)}`,
  ];
}
