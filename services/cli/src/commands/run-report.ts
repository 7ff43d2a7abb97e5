import { formatTime, parseTime, SECOND_US } from '@fleet-twin/events';
import type { SimulationReport } from '@fleet-twin/gateway-service';
import { table } from '../terminal/table';
import {
  count,
  counted,
  crashCounts,
  listed,
  milliseconds,
  percent,
  shellWord,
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

export function describeRun(report: SimulationReport): string[] {
  const { cloud, http, crashes, updates } = report;
  const faults = report.faults.filter(({ start }) => parseTime(start) < parseTime(report.end));
  const { OK, ...failures } = http.results;
  const statuses = Object.entries(http.statusCodes).map(([code, total]) => `${count(total)} got ${code}`);
  const restarts = [...crashCounts(crashes.application, crashes.kernel), counted(updates, 'update')];
  return [
    ...table([
      ['Fleet', report.fleet],
      [
        'Simulated',
        `${counted(report.devices, 'device')} from ${report.start} to ${report.end}, seed ${report.seed}`,
      ],
      ['Events', `${counted(report.events, 'event')}, digest ${report.digest}`],
      ...faults.map(({ kind, devices, start, end }) => [
        'Fault',
        `${kind} hit ${counted(devices, 'device')} ${start === end ? `at ${start}` : `from ${start} to ${end}`}`,
      ]),
      ...serviceRows('Config', tallied(report.fetches), cloud.config),
      ...serviceRows('HTTP', [...statuses, ...tallied(failures)], cloud.http),
      ...(crashes.application + crashes.kernel + updates > 0 ? [['Restarts', listed(restarts)]] : []),
      ['Findings', report.findings.length > 0 ? count(report.findings.length) : 'none'],
    ]),
    ...report.findings.flatMap((finding) => describeFinding(finding, report)),
    ...OUTCOMES[report.outcome],
  ];
}

/** None for a service that no device used. */
function serviceRows(
  name: string,
  outcomes: string[],
  queue: SimulationReport['cloud']['config'],
): string[][] {
  const { requests, rejected, waitedShare, meanWaitMs, maxWaitMs, utilisation } = queue;
  if (outcomes.length === 0 && requests === 0) return [];
  return [
    [`${name} outcomes`, listed(outcomes)],
    [
      `${name} load`,
      `${counted(requests, 'request')}, ${count(rejected)} rejected, workers ${percent(utilisation)} busy`,
    ],
    [
      `${name} waits`,
      `${percent(waitedShare)} waited, mean ${milliseconds(meanWaitMs)}, longest ${milliseconds(maxWaitMs)}`,
    ],
  ];
}

function describeFinding(
  finding: SimulationReport['findings'][number],
  { fleet }: SimulationReport,
): string[] {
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
