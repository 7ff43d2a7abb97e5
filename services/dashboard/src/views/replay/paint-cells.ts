import type { Palette } from '../../shell/theme';
import { CELL_STATES, STATE_OF_CODE } from './cells';
import type { GridLayout } from './grid-layout';

/** #rrggbb as the four bytes of a pixel. */
function pixelOf(colour: string): number {
  const bytes = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return new Uint32Array(Uint8Array.of(...bytes, 255).buffer)[0]!;
}

/** Writes pixels, as a rectangle for each of 100,000 cells would take many frames. */
export function paintCells(
  canvas: HTMLCanvasElement,
  cells: string,
  { columns, pitch }: GridLayout,
  palette: Palette,
): void {
  const image = new ImageData(canvas.width, canvas.height);
  const pixels = new Uint32Array(image.data.buffer);
  const inks = CELL_STATES.map(({ colour }) => pixelOf(palette[colour]));
  const side = pitch < 4 ? pitch : pitch - Math.ceil(pitch / 10);
  for (let cell = 0; cell < cells.length; cell++) {
    const ink = inks[STATE_OF_CODE[cells.charCodeAt(cell)]!]!;
    const corner = pitch * (Math.floor(cell / columns) * image.width + (cell % columns));
    for (let y = 0; y < side; y++) for (let x = 0; x < side; x++) pixels[corner + y * image.width + x] = ink;
  }
  canvas.getContext('2d')!.putImageData(image, 0, 0);
}
