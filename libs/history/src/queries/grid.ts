import { formatTime, labelOf, type Labels } from '@fleet-twin/events';
import { GRID_LETTERS } from '@fleet-twin/twin';
import { z } from 'zod';
import type { Selection } from './device-changes';
import { type StatusIndex, UNSEEN } from './status-index';
import { STATUS_NAMES } from './tally';

const GROUPS_MAX = 200;

export const Grid = z.object({
  at: z.iso.datetime().nullable().describe('Null for the state after every stored event'),
  groups: z
    .array(
      z.object({
        value: z
          .string()
          .nullable()
          .describe(`Null for the smallest groups together, if there are over ${GROUPS_MAX}`),
        cells: z.string().describe('A letter for each device, in order of id'),
      }),
    )
    .describe('In order of value'),
});
export type Grid = z.infer<typeof Grid>;

/** Each group's devices, by their places in a StatusIndex. */
export type GridLayout = readonly { readonly value: string | null; readonly members: readonly number[] }[];

/** It goes by the labels that a device has last, so that the device has the same cell at every time. */
export function gridLayout(index: StatusIndex, { labels: filter, groupBy }: Selection): GridLayout {
  const byValue = new Map<string, number[]>(groupBy === undefined ? [['', []]] : []);
  const groupOf = (labels: Labels) => {
    if (!filter.every(([key, value]) => labelOf(labels, key) === value)) return [];
    const value = groupBy === undefined ? '' : labelOf(labels, groupBy);
    if (!byValue.has(value)) byValue.set(value, []);
    return byValue.get(value)!;
  };
  const byLabels = new Map<Labels, number[]>();
  index.labels.forEach((labels, place) => {
    if (!byLabels.has(labels)) byLabels.set(labels, groupOf(labels));
    byLabels.get(labels)!.push(place);
  });
  const groups = [...byValue.keys()].sort().map((value) => ({ value, members: byValue.get(value)! }));
  if (groups.length <= GROUPS_MAX) return groups;
  const smallest = new Set(
    groups.toSorted((a, b) => b.members.length - a.members.length).slice(GROUPS_MAX - 1),
  );
  const members = [...smallest].flatMap((group) => group.members).sort((a, b) => a - b);
  return [...groups.filter((group) => !smallest.has(group)), { value: null, members }];
}

/** By status code, from UNSEEN on. */
const LETTERS = GRID_LETTERS.UNSEEN + STATUS_NAMES.map((name) => GRID_LETTERS[name]).join('');
const [PLAIN, AFFECTED] = [Buffer.from(LETTERS), Buffer.from(LETTERS.toUpperCase())];

export function gridOf(
  index: StatusIndex,
  layout: GridLayout,
  atUs: number | undefined,
  affected: readonly string[] = [],
): Grid {
  const codes = index.statusesAt(atUs);
  const isAffected = new Uint8Array(codes.length);
  for (const device of affected) {
    const place = index.placeOf(device);
    if (place !== undefined) isAffected[place] = 1;
  }
  const cellsOf = (members: readonly number[]) => {
    const cells = Buffer.alloc(members.length);
    members.forEach(
      (place, cell) => (cells[cell] = (isAffected[place] ? AFFECTED : PLAIN)[codes[place]! - UNSEEN]!),
    );
    return cells.toString('latin1');
  };
  return {
    at: atUs === undefined ? null : formatTime(atUs),
    groups: layout.map(({ value, members }) => ({ value, cells: cellsOf(members) })),
  };
}

/** The device in a cell, counted from 0 over all groups. */
export function deviceInCell(index: StatusIndex, layout: GridLayout, cell: number): string | undefined {
  let rest = cell;
  for (const { members } of layout) {
    if (rest < members.length) return index.devices[members[rest]!];
    rest -= members.length;
  }
  return undefined;
}
