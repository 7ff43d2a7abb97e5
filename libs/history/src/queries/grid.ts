import { formatTime, labelOf } from '@fleet-twin/events';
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
  index.labels.forEach((labels, device) => {
    if (!filter.every(([key, value]) => labelOf(labels, key) === value)) return;
    const value = groupBy === undefined ? '' : labelOf(labels, groupBy);
    if (!byValue.has(value)) byValue.set(value, []);
    byValue.get(value)!.push(device);
  });
  const groups = [...byValue.keys()].sort().map((value) => ({ value, members: byValue.get(value)! }));
  if (groups.length <= GROUPS_MAX) return groups;
  const smallest = new Set(
    groups.toSorted((a, b) => b.members.length - a.members.length).slice(GROUPS_MAX - 1),
  );
  const members = [...smallest].flatMap((group) => group.members).sort((a, b) => a - b);
  return [...groups.filter((group) => !smallest.has(group)), { value: null, members }];
}

const LETTERS = STATUS_NAMES.map((name) => GRID_LETTERS[name]).join('');
const AFFECTED_LETTERS = LETTERS.toUpperCase();

export function gridOf(
  index: StatusIndex,
  layout: GridLayout,
  atUs: number | undefined,
  affected?: ReadonlySet<string>,
): Grid {
  const codes = index.statusesAt(atUs);
  const letterOf = (device: number) =>
    codes[device] === UNSEEN
      ? GRID_LETTERS.UNSEEN
      : (affected?.has(index.devices[device]!) ? AFFECTED_LETTERS : LETTERS)[codes[device]!];
  return {
    at: atUs === undefined ? null : formatTime(atUs),
    groups: layout.map(({ value, members }) => ({ value, cells: members.map(letterOf).join('') })),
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
