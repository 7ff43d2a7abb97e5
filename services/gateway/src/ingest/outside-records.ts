import type { OutsideRecord } from '@fleet-twin/event-log';
import {
  DEFAULT_FLEET,
  type DeviceEvent,
  eventFromJson,
  InputError,
  isRecord,
  readFleetName,
  within,
} from '@fleet-twin/events';
import { messageOf } from '@fleet-twin/resilience';
import { readPackedBody } from './packed-body';

const UTF8 = new TextDecoder('utf-8', { fatal: true });
/** A refusal costs far more than an event, and a few kilobytes can unpack to millions of bad lines. */
const BAD_ITEMS_MAX = 100;

export interface Reading {
  readonly events: [fleet: string, event: DeviceEvent][];
  /** The first thing that was wrong. The good events of a record are kept all the same. */
  problem?: string | undefined;
}

/** A record holds a JSON event, an array of them, JSON Lines, or a packed batch. */
export function readOutsideRecord({ value, fleet: header, problem }: OutsideRecord): Reading {
  const reading: Reading = { events: [], problem };
  const attempt = (read: () => void) => {
    try {
      read();
    } catch (error) {
      // Whatever it is, it would come again with the same record, and hold up the partition for good.
      reading.problem ??= messageOf(error);
    }
  };
  if (problem) return reading;
  attempt(() => {
    const fleet = header?.length
      ? within('the fleet header', () => readFleetName(textOf(header)))
      : DEFAULT_FLEET;
    if (value[0] === 0) {
      for (const event of readPackedBody(value)) reading.events.push([fleet, event]);
      return;
    }
    const { items, isAlone } = itemsIn(within('the value', () => textOf(value)));
    let count = 0;
    for (const item of items) {
      const read = () => reading.events.push(readItem(item, fleet));
      attempt(isAlone ? read : () => within(`event ${count + 1}`, read));
      if (++count - reading.events.length === BAD_ITEMS_MAX) return;
    }
  });
  return reading;
}

function textOf(bytes: Uint8Array): string {
  try {
    return UTF8.decode(bytes);
  } catch {
    throw new InputError('is not UTF-8.');
  }
}

const NOT_JSON = Symbol('not JSON');

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return NOT_JSON;
  }
}

function itemsIn(text: string): { items: Iterable<unknown>; isAlone: boolean } {
  if (text.trim() === '') throw new InputError('the value is empty.');
  const whole = parse(text);
  if (Array.isArray(whole)) return { items: whole, isAlone: false };
  if (whole !== NOT_JSON || !text.trim().includes('\n')) return { items: [whole], isAlone: true };
  return { items: linesIn(text), isAlone: false };
}

function* linesIn(text: string): Generator {
  for (const [line] of text.matchAll(/\S[^\n]*/g)) yield parse(line);
}

function readItem(item: unknown, fleetByDefault: string): Reading['events'][number] {
  if (item === NOT_JSON) throw new InputError('it is not JSON.');
  if (!isRecord(item) || item.fleet === undefined || item.fleet === null)
    return [fleetByDefault, eventFromJson(item)];
  const { fleet, ...event } = item;
  return [within('fleet', () => readFleetName(fleet)), eventFromJson(event)];
}
