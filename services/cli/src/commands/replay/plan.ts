import { formatDuration, formatSpeed, parseTime, SECOND_US } from '@fleet-twin/events';
import type { EventSummary } from '@fleet-twin/gateway-service';
import type { Api } from '../../connection/api';
import { checkFleetName, type Context } from '../../context';
import { counted } from '../../terminal/wording';

export interface Selected {
  readonly from?: string;
  readonly to?: string;
  readonly device?: string[];
  readonly label?: string[];
}

/** A replay may last hours, and other commands should work meanwhile. */
export function sharedApi(context: Context, source: string): Promise<Api> {
  checkFleetName(source);
  return context.hasData ? context.server() : context.apiFor(source);
}

export function summarize(api: Api, source: string, selected: Selected): Promise<EventSummary> {
  return api.get(['fleets', source, 'events', 'summary'], { ...selected });
}

/** What will be played, and how long that takes. There must be events. */
export function describePlan({ events, devices, start, last }: EventSummary, speed: number): string[] {
  const seconds = Math.round((parseTime(last!) - parseTime(start!)) / speed / SECOND_US);
  const length = seconds > 0 ? formatDuration(seconds * SECOND_US) : 'under a second';
  return [
    `Playing ${counted(events, 'event')} of ${counted(devices, 'device')}, from ${start} to ${last}.`,
    speed === Infinity
      ? 'It goes as fast as it can. Ctrl-C stops it.'
      : `At --speed ${formatSpeed(speed)} that takes ${length}. Ctrl-C stops it.`,
  ];
}
