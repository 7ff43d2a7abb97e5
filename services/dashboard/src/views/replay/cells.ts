import { GRID_LETTERS } from '@fleet-twin/twin';
import { type Colour, STATUS_LOOKS } from '../../charts/looks';
import type { Status } from '../../text/meanings';

export interface CellState {
  readonly name: string;
  readonly colour: Colour | 'rule';
  /** The letters of a grid that are shown as this. */
  readonly letters: string;
}

/** Of these, the status alone would not show that something is wrong. */
const SEEMINGLY_WELL: readonly Status[] = ['CONNECTED', 'UNKNOWN'];

export const CELL_STATES: readonly CellState[] = [
  ...(Object.keys(STATUS_LOOKS) as Status[]).map((name) => {
    const letter = GRID_LETTERS[name];
    return {
      name,
      colour: STATUS_LOOKS[name].colour,
      letters: SEEMINGLY_WELL.includes(name) ? letter : letter + letter.toUpperCase(),
    };
  }),
  {
    name: 'Affected, but not offline',
    colour: 'ink',
    letters: SEEMINGLY_WELL.map((name) => GRID_LETTERS[name].toUpperCase()).join(''),
  },
  { name: 'Not seen yet', colour: 'rule', letters: GRID_LETTERS.UNSEEN },
];

/** By character code: the place of a letter's state in CELL_STATES. */
export const STATE_OF_CODE = Uint8Array.from({ length: 128 }, (_, code) =>
  CELL_STATES.findIndex(({ letters }) => letters.includes(String.fromCharCode(code))),
);

/** How many cells are in each of CELL_STATES. */
export function tally(cells: string): number[] {
  const counts = CELL_STATES.map(() => 0);
  for (let cell = 0; cell < cells.length; cell++) counts[STATE_OF_CODE[cells.charCodeAt(cell)]!]!++;
  return counts;
}
