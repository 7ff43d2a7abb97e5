import {
  type KeyboardEvent,
  type MouseEvent,
  type ReactNode,
  useLayoutEffect,
  useRef,
  useState,
} from 'react';
import { usePalette } from '../../shell/theme';
import type { GridLayout } from './grid-layout';
import { paintCells } from './paint-cells';

interface Props {
  readonly label: string;
  readonly cells: string;
  readonly layout: GridLayout;
  readonly tip: (cell: number) => ReactNode;
  readonly onOpen: (cell: number) => void;
}

/** One group of devices, a cell each. */
export function GroupCanvas({ label, cells, layout, tip, onOpen }: Props) {
  const { columns, pitch } = layout;
  const palette = usePalette();
  const canvas = useRef<HTMLCanvasElement>(null);
  const [cursor, setCursor] = useState<number>();
  useLayoutEffect(() => paintCells(canvas.current!, cells, layout, palette), [cells, layout, palette]);

  const rows = Math.ceil(cells.length / columns);
  const cellPx = pitch / devicePixelRatio;
  const cellAt = ({ nativeEvent: { offsetX, offsetY } }: MouseEvent) => {
    const cell =
      Math.floor(Math.max(0, offsetY) / cellPx) * columns +
      Math.min(Math.floor(Math.max(0, offsetX) / cellPx), columns - 1);
    return cell < cells.length ? cell : undefined;
  };
  const open = (cell: number | undefined) => cell !== undefined && cell < cells.length && onOpen(cell);
  const onKeyDown = (event: KeyboardEvent) => {
    const move = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -columns,
      ArrowDown: columns,
      Home: -Infinity,
      End: Infinity,
    }[event.key];
    if (event.key === 'Enter') open(cursor);
    if (move === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    setCursor(Math.max(0, Math.min((cursor ?? -1) + move, cells.length - 1)));
  };
  const place = cursor !== undefined &&
    cursor < cells.length && {
      left: (cursor % columns) * cellPx,
      top: Math.floor(cursor / columns) * cellPx,
    };
  return (
    <div
      className="cells"
      role="application"
      aria-roledescription="grid of devices"
      aria-label={`${label}. Arrow keys choose a device, and Enter opens it.`}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onBlur={() => setCursor(undefined)}
    >
      <canvas
        ref={canvas}
        width={columns * pitch}
        height={rows * pitch}
        style={{ width: columns * cellPx, height: rows * cellPx }}
        onMouseMove={(event) => setCursor(cellAt(event))}
        onMouseLeave={() => setCursor(undefined)}
        onClick={(event) => open(cellAt(event))}
      />
      <div aria-live="polite" aria-atomic>
        {place && (
          <>
            <i className="cell-cursor" style={{ ...place, width: cellPx, height: cellPx }} />
            <div
              className="tip"
              style={{
                top: place.top + cellPx + 8,
                ...(cursor % columns < columns / 2
                  ? { left: place.left }
                  : { right: columns * cellPx - place.left }),
              }}
            >
              {tip(cursor)}
            </div>
          </>
        )}
      </div>
    </div>
  );
}
