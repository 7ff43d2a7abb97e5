import { type KeyboardEvent, type ReactNode, useEffectEvent, useLayoutEffect, useRef, useState } from 'react';
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { useZone } from '../parts/time';
import { useWidth } from '../parts/use-width';
import { type Palette, usePalette } from '../shell/theme';
import { type Axis, middleOf, positionsOf, stopAt, stopsIn, unitOf } from './axis';
import './charts.css';
import { drawMarks, type Mark } from './marks';
import { type Drawing, frameOptions } from './plot-options';
import { followPointer } from './pointer';

/** What the pointer, or the keyboard's cursor, is on. The keyboard has no `y`. */
export interface Spot {
  readonly stop: number;
  readonly x: number;
  readonly y?: number;
}

export interface Gestures {
  readonly marks?: readonly Mark[];
  readonly onPick?: (spot: Spot) => void;
  readonly onZoom?: (from: number, to: number) => void;
}

interface Props extends Gestures {
  readonly label: string;
  readonly axis: Axis;
  readonly height: number;
  /** A value for each position of the axis, in each series of the drawing. */
  readonly data: readonly (readonly (number | null)[])[];
  readonly drawing: (palette: Palette) => Drawing;
  /** Changes whenever `drawing` would give something else. Until then, new data does not disturb a drag. */
  readonly drawingKey: string;
  readonly paint?: (plot: uPlot, palette: Palette) => void;
  readonly tip: (spot: Spot) => ReactNode;
}

const STOPS_BY_KEY: Record<string, number> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageUp: -10,
  PageDown: 10,
  Home: -Infinity,
  End: Infinity,
};

const TIP_GAP_PX = 14;
const NARROW_PX = 560;

/** On the roomier side of the cursor, and in a narrow chart at that side's edge. */
function tipPlace(cursorPx: number, widthPx: number): { left: number } | { right: number } {
  const isLeft = cursorPx < widthPx / 2;
  if (widthPx < NARROW_PX) return isLeft ? { right: 0 } : { left: 0 };
  return isLeft ? { left: cursorPx + TIP_GAP_PX } : { right: widthPx - cursorPx + TIP_GAP_PX };
}

/** A uPlot with its pointer, its keys and its tip. */
export function Plot(props: Props) {
  const { label, axis, height, data, drawingKey, marks, onPick, onZoom } = props;
  const [palette, zone] = [usePalette(), useZone()];
  const frame = useRef<HTMLDivElement>(null);
  const holder = useRef<HTMLDivElement>(null);
  const width = useWidth(frame);
  const plot = useRef<uPlot>(undefined);
  const [cursor, setCursor] = useState<Spot & { leftPx: number }>();
  const unit = unitOf(axis);

  const create = useEffectEvent(() => {
    const options = frameOptions(axis, props.drawing(palette), palette, zone);
    const made: uPlot = new uPlot(
      { ...options, width, height, hooks: { draw: [() => paint(made)] } },
      aligned(),
      holder.current!,
    );
    followPointer(made, {
      hover: (...place) => setCursor(spotOf(made, ...place)),
      leave: () => setCursor(undefined),
      click: (...place) => pick(spotOf(made, ...place)),
      drag: onZoom && ((fromPx, toPx) => zoom(spotOf(made, fromPx, 0).x, spotOf(made, toPx, 0).x)),
    });
    return made;
  });
  const aligned = useEffectEvent(
    () => [positionsOf(axis).map((position) => position / unit), ...data] as uPlot.AlignedData,
  );
  const paint = useEffectEvent((drawn: uPlot) => {
    props.paint?.(drawn, palette);
    drawMarks(drawn, marks ?? [], unit, palette);
  });
  const spotOf = useEffectEvent((drawn: uPlot, leftPx: number, topPx: number) => {
    const x = drawn.posToVal(leftPx, 'x') * unit;
    return {
      stop: stopAt(axis, x),
      x,
      y: drawn.posToVal(topPx, 'y'),
      leftPx: leftPx + drawn.over.offsetLeft,
    };
  });
  const pick = useEffectEvent((spot: Spot) => onPick?.(spot));
  const zoom = useEffectEvent((from: number, to: number) => onZoom?.(from, to));

  const isLaidOut = width > 0;
  useLayoutEffect(() => {
    if (!isLaidOut) return undefined;
    const made = (plot.current = create());
    return () => made.destroy();
  }, [isLaidOut, drawingKey, axis.kind, palette, zone]);
  useLayoutEffect(() => plot.current?.setSize({ width, height }), [width, height]);
  useLayoutEffect(() => plot.current?.setData(aligned()), [axis, data, marks]);

  const spot = cursor && cursor.stop < stopsIn(axis) ? cursor : undefined;
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const positions = positionsOf(axis);
    const [first, last] = [positions[0]!, positions.at(-1)!];
    const around = spot?.x ?? (first + last) / 2;
    const stops = STOPS_BY_KEY[event.key];
    if (stops !== undefined) {
      const current = marks?.find(({ isCurrent }) => isCurrent);
      const start = spot?.stop ?? (current ? stopAt(axis, current.at) : -1);
      const stop = Math.max(0, Math.min(start + stops, stopsIn(axis) - 1));
      const x = middleOf(axis, stop);
      const left = plot.current!.valToPos(x / unit, 'x');
      plot.current!.setCursor({ left, top: 0 });
      setCursor({ stop, x, leftPx: left + plot.current!.over.offsetLeft });
    } else if (event.key === 'Enter' && spot) onPick?.({ stop: spot.stop, x: spot.x });
    else if (event.key === '+' || event.key === '=') onZoom?.((first + around) / 2, (around + last) / 2);
    else if (event.key === '-') onZoom?.(2 * first - around, 2 * last - around);
    else if (event.key === 'Escape') setCursor(undefined);
    else return;
    event.preventDefault();
  };

  const keys = ['Arrow keys read the values', onPick && 'Enter picks one', onZoom && '+ and - zoom'];
  return (
    <div
      ref={frame}
      className={`plot${onPick ? ' pickable' : ''}`}
      role="application"
      aria-roledescription="chart"
      aria-label={`${label}. ${keys.filter(Boolean).join(', ')}.`}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onBlur={() => setCursor(undefined)}
    >
      <div ref={holder} style={{ height }} />
      <div aria-live="polite" aria-atomic>
        {spot && (
          <div className="tip" style={tipPlace(spot.leftPx, width)}>
            {props.tip(spot)}
          </div>
        )}
      </div>
    </div>
  );
}
