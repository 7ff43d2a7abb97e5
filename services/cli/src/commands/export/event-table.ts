import { type Field, FIELD_LIST } from '@fleet-twin/events';
import type { EventList } from '@fleet-twin/gateway-service';
import type { ColumnType, Table } from './table';

const PAGE_EVENTS = 25_000;

function typeOf({ kind, isText }: Field): ColumnType {
  if (kind === 'reasons') return 'names';
  return isText || kind === 'enum' ? 'text' : 'integer';
}

export const EVENTS: Table = {
  takes: ['from', 'to', 'device', 'label', 'withState'],
  columns: {
    device: 'text',
    boot: 'integer',
    seq: 'integer',
    at: 'time',
    type: 'text',
    ...Object.fromEntries(FIELD_LIST.map((field) => [field.name, typeOf(field)])),
    labels: 'labels',
  },
  async page(api, fleet, options, after) {
    const query = { ...options, after, limit: PAGE_EVENTS };
    const { events, ...page } = await api.get<EventList>(['fleets', fleet, 'events'], query);
    return { rows: events, ...page };
  },
};

export const TIMELINE: Table = { ...EVENTS, takes: ['from', 'to', 'device'], needs: 'device' };
