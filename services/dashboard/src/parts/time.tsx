import { formatTime, parseTime } from '@fleet-twin/events';
import { useParam } from '../place/place';
import { Zone } from '../text/zone';

const zones = new Map<string, Zone>();

/** The zone in which the page shows times. */
export function useZone(): Zone {
  const name = useParam('zone') ?? 'UTC';
  if (!zones.has(name)) zones.set(name, new Zone(name));
  return zones.get(name)!;
}

/** `at` is in microseconds, or as the API writes it. */
export function Time({ at, decimals }: { at: string | number; decimals?: number }) {
  const timeUs = typeof at === 'string' ? parseTime(at) : Math.round(at);
  return <time dateTime={formatTime(timeUs)}>{useZone().full(timeUs, decimals)}</time>;
}
