import type { Incident, IncidentKind } from './incidents/incident';
import { NO_CAUSE } from './traces/link-watch';

// How an incident is put in words, the same in the terminal and in a report.

export const KINDS: Record<IncidentKind, { title: string; happened: string; lapses: string; back: string }> =
  {
    outage: { title: 'Outage', happened: 'lost their connection', lapses: 'Drops', back: 'reconnect' },
    'reconnect-storm': {
      title: 'Reconnect storm',
      happened: 'dropped and had to reconnect',
      lapses: 'Drops',
      back: 'reconnect',
    },
    flapping: { title: 'Flapping', happened: 'dropped again and again', lapses: 'Drops', back: 'reconnect' },
    'fetch-failures': {
      title: 'Fetch failures',
      happened: 'failed to fetch their config',
      lapses: 'First failures',
      back: 'fetch again',
    },
    'http-failures': {
      title: 'HTTP failures',
      happened: 'had HTTP requests fail',
      lapses: 'First failures',
      back: 'succeed again',
    },
    'crash-loop': {
      title: 'Crash loop',
      happened: 'crashed again and again',
      lapses: 'Crashes',
      back: 'restart',
    },
    crashes: { title: 'Crashes', happened: 'crashed or rebooted', lapses: 'Crashes', back: 'restart' },
    silence: { title: 'Silence', happened: 'went silent', lapses: 'Missed', back: 'be heard again' },
  };

export function whole(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['m', 60],
  ['s', 1],
] as const;

/** In its two largest units: `2h05m`, `7m45s`, `3.2s`. Null is a time that never came. */
export function roughly(seconds: number | null): string {
  if (seconds === null) return 'never';
  if (seconds < 10) return `${Math.round(seconds * 10) / 10}s`;
  const total = Math.round(seconds);
  const index = UNITS.findIndex(([, size]) => total >= size);
  const [[unit, size], next] = [UNITS[index]!, UNITS[index + 1]];
  const rest = next ? Math.floor((total % size) / next[1]) : 0;
  return `${whole(Math.floor(total / size))}${unit}${rest > 0 ? `${String(rest).padStart(2, '0')}${next![0]}` : ''}`;
}

/** Without the fraction of its second. */
export function toTheSecond(time: string): string {
  return `${time.slice(0, 19)}Z`;
}

export function secondsBetween(from: string, to: string): number {
  return (Date.parse(to) - Date.parse(from)) / 1000;
}

export function labelsInWords({ labels }: Incident): string {
  return Object.entries(labels)
    .map(([key, value]) => `${key}=${value}`)
    .join(' ');
}

/** When it began, who was hit, why, and when it was over. */
export function summaryOf(incident: Incident): string[] {
  const { kind, start, end, devices, fleetDevices, labelEvidence, causes, neverBack, recoverySeconds } =
    incident;
  const evidence = labelEvidence.find(({ key }) => Object.hasOwn(incident.labels, key));
  const [cause] = causes;
  return [
    `From ${toTheSecond(start)}, ${whole(devices)} of ${whole(fleetDevices)} devices ${KINDS[kind].happened}.`,
    evidence &&
      `It hit ${whole(evidence.hit)} of the ${whole(evidence.of)} with ${evidence.key}=${evidence.value}.`,
    cause?.name === NO_CAUSE && causes.length === 1 && 'The events give no cause.',
    cause &&
      cause.name !== NO_CAUSE &&
      `The leading cause was "${cause.name}", for ${whole(cause.devices)} of them.`,
    recoverySeconds.p50 !== null && `Half were back after ${roughly(recoverySeconds.p50)}.`,
    end === null
      ? `It was still going on at the last event, with ${whole(neverBack)} not back.`
      : `It was over at ${toTheSecond(end)}, after ${roughly(secondsBetween(start, end))}.`,
    end !== null && neverBack > 0 && `${whole(neverBack)} never came back.`,
  ].filter((sentence) => typeof sentence === 'string');
}
