import type { Cautioned } from '@fleet-twin/gateway-service';
import type { FleetState, Timing, Trend } from '@fleet-twin/history';
import type { Table } from './table';

// The queries that sum a fleet up.

/** Groups take the place of the whole, so that a column can be summed. */
function byGroup<Part>(whole: Part, groups: Record<string, Part> | undefined): [string | null, Part][] {
  return groups ? Object.entries(groups) : [[null, whole]];
}

export const STATE: Table = {
  takes: ['at', 'label', 'groupBy'],
  columns: { at: 'time', group: 'text', by: 'text', name: 'text', devices: 'integer' },
  async page(api, fleet, options) {
    const answer = await api.get<FleetState & Cautioned>(['fleets', fleet, 'state'], { ...options });
    const { at, groups, warnings, ...whole } = answer;
    const rows = byGroup(whole, groups).flatMap(([group, { network, reasons }]) =>
      Object.entries({ status: network, reason: reasons }).flatMap(([by, counts]) =>
        Object.entries(counts).map(([name, devices]) => ({ at, group, by, name, devices })),
      ),
    );
    return { rows, warnings };
  },
};

export const TRENDS: Table = {
  takes: ['by', 'every', 'from', 'to', 'label', 'groupBy'],
  columns: { start: 'time', group: 'text', by: 'text', name: 'text', value: 'number' },
  async page(api, fleet, options) {
    const { by, buckets, warnings } = await api.get<Trend & Cautioned>(['fleets', fleet, 'trends'], {
      ...options,
    });
    const rows = buckets.flatMap(({ start, values, groups }) =>
      byGroup(values, groups).flatMap(([group, own]) =>
        Object.entries(own).map(([name, value]) => ({ start, group, by, name, value })),
      ),
    );
    return { rows, warnings };
  },
};

export const TIMING: Table = {
  takes: ['from', 'to', 'label', 'groupBy'],
  columns: {
    group: 'text',
    measurement: 'text',
    count: 'integer',
    unanswered: 'integer',
    minMs: 'number',
    p50Ms: 'number',
    p90Ms: 'number',
    p99Ms: 'number',
    maxMs: 'number',
    meanMs: 'number',
  },
  async page(api, fleet, options) {
    const { groups, warnings, ...whole } = await api.get<Timing & Cautioned>(['fleets', fleet, 'timing'], {
      ...options,
    });
    const rows = byGroup(whole, groups).flatMap(([group, spreads]) =>
      Object.entries(spreads).map(([measurement, spread]) => ({ group, measurement, ...spread })),
    );
    return { rows, warnings };
  },
};
