import { sum } from '@fleet-twin/analysis';

/** Sizes are in the pixels of the screen, so that every cell is sharp. */
export interface GridLayout {
  /** How many groups stand side by side. */
  readonly tiles: number;
  /** Cells in a row of one group. */
  readonly columns: number;
  /** From one cell to the next, with the gap. */
  readonly pitch: number;
}

const TILE_GAP_PX = 14;
const TILE_MIN_PX = 140;
const BANDS_MAX = 5;
const PITCH_MAX_PX = 22;
const HEIGHT_PX = 300;

/** The largest cells with which groups of these sizes fit a width, and about the height of a chart. */
export function gridLayout(sizes: readonly number[], widthPx: number, scale: number): GridLayout {
  const tiles =
    sizes.length <= BANDS_MAX
      ? 1
      : Math.max(1, Math.floor((widthPx + TILE_GAP_PX) / (TILE_MIN_PX + TILE_GAP_PX)));
  const tileWidth = Math.floor((scale * (widthPx - (tiles - 1) * TILE_GAP_PX)) / tiles);
  const cells = sum(sizes);
  const fitting = Math.floor(Math.sqrt((tiles * tileWidth * HEIGHT_PX * scale) / Math.max(1, cells)));
  const pitch = Math.max(1, Math.min(fitting, Math.floor(PITCH_MAX_PX * scale)));
  return { tiles, pitch, columns: Math.max(1, Math.floor(tileWidth / pitch)) };
}
