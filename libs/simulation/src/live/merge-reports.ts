import { sumOfDigests } from '@fleet-twin/events';
import type { QueueReport } from '../cloud/worker-queue';
import { type Finding, worstFirst } from '../findings/findings';
import { Tallies } from '../tallies';
import type { LiveReport } from './live-simulation';

type Counts = number | { [name: string]: Counts };

function sum(a: Counts | undefined = 0, b: Counts | undefined = 0): Counts {
  if (typeof a === 'number' || typeof b === 'number') return Number(a) + Number(b);
  return Object.fromEntries(Object.keys({ ...a, ...b }).map((name) => [name, sum(a[name], b[name])]));
}

function total<T>(list: readonly T[], of: (item: T) => number): number {
  return list.reduce((sum, item) => sum + of(item), 0);
}

function mergeQueues(queues: readonly QueueReport[]): QueueReport {
  const admitted = ({ requests, rejected }: QueueReport) => requests - rejected;
  const mean = (name: keyof QueueReport) =>
    total(queues, (queue) => queue[name] * admitted(queue)) / (total(queues, admitted) || 1);
  return {
    requests: total(queues, ({ requests }) => requests),
    rejected: total(queues, ({ rejected }) => rejected),
    shed: total(queues, ({ shed }) => shed),
    waitedShare: mean('waitedShare'),
    meanWaitMs: mean('meanWaitMs'),
    maxWaitMs: Math.max(...queues.map(({ maxWaitMs }) => maxWaitMs)),
    utilisation: total(queues, ({ utilisation }) => utilisation) / queues.length,
  };
}

function mergeFindings(findings: readonly Finding[]): Finding[] {
  const merged = new Map<string, Finding>();
  for (const finding of findings.toSorted((a, b) => Date.parse(a.at) - Date.parse(b.at))) {
    // After its cause, an error has text that may differ from device to device.
    const key = JSON.stringify([finding.kind, finding.firmware, finding.error?.split(': ')[0]]);
    const first = merged.get(key);
    merged.set(key, first ? { ...first, devices: first.devices + finding.devices } : finding);
  }
  return [...merged.values()].sort(worstFirst);
}

/** The report of a fleet, from those of its parts. */
export function mergeReports(reports: readonly LiveReport[]): LiveReport {
  const first = reports[0]!;
  if (reports.length === 1) return first;
  const lives = reports.map(({ live }) => live);
  return {
    ...first,
    devices: total(reports, ({ devices }) => devices),
    events: total(reports, ({ events }) => events),
    digest: sumOfDigests(reports.map(({ digest }) => digest)),
    end: reports.map(({ end }) => end).reduce((a, b) => (Date.parse(b) > Date.parse(a) ? b : a)),
    cloud: {
      ...(first.cloud.gateway && { gateway: mergeQueues(reports.map(({ cloud }) => cloud.gateway!)) }),
      config: mergeQueues(reports.map(({ cloud }) => cloud.config)),
      http: mergeQueues(reports.map(({ cloud }) => cloud.http)),
    },
    ...(reports.map((report): Counts => Tallies.parse(report)).reduce((a, b) => sum(a, b)) as Tallies),
    faults: first.faults.map((fault, index) => ({
      ...fault,
      devices: total(reports, ({ faults }) => faults[index]?.devices ?? 0),
    })),
    findings: mergeFindings(reports.flatMap(({ findings }) => findings)),
    live: {
      until: first.live.until,
      behindMs: Math.max(...lives.map(({ behindMs }) => behindMs)),
      behindMaxMs: Math.max(...lives.map(({ behindMaxMs }) => behindMaxMs)),
      groups: first.live.groups.map(({ name }, index) => ({
        name,
        devices: total(lives, ({ groups }) => groups[index]!.devices),
      })),
      attached: total(lives, ({ attached }) => attached),
      parts: lives.flatMap(({ parts = [] }) => parts).sort((a, b) => a.part - b.part),
    },
  };
}
