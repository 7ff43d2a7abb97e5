import type uPlot from 'uplot';

/** A pointer that moves less between press and release has clicked. */
const DRAG_MIN_PX = 6;

/** Places are in CSS pixels from the top left of the plotting area. */
export interface PointerHandlers {
  readonly hover: (leftPx: number, topPx: number) => void;
  readonly leave: () => void;
  readonly click: (leftPx: number, topPx: number) => void;
  /** Without it, a drag selects nothing. */
  readonly drag?: ((fromPx: number, toPx: number) => void) | undefined;
}

/** uPlot knows only the mouse. A finger cannot hover, so its first tap does that, and a second on the same place clicks. */
export function followPointer(plot: uPlot, { hover, leave, click, drag }: PointerHandlers): void {
  const { over } = plot;
  let pressedPx: number | undefined;
  let tappedPx = NaN;
  const placeOf = ({ clientX, clientY }: PointerEvent): [number, number] => {
    const { left, top, width } = over.getBoundingClientRect();
    return [Math.max(0, Math.min(clientX - left, width)), clientY - top];
  };
  const select = (fromPx: number, toPx: number) =>
    plot.setSelect(
      { left: Math.min(fromPx, toPx), width: Math.abs(toPx - fromPx), top: 0, height: over.clientHeight },
      false,
    );
  const release = () => {
    pressedPx = undefined;
    select(0, 0);
  };

  over.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    [pressedPx] = placeOf(event);
    over.setPointerCapture(event.pointerId);
  });
  over.addEventListener('pointermove', (event) => {
    const place = placeOf(event);
    hover(...place);
    if (drag && pressedPx !== undefined) select(pressedPx, place[0]);
  });
  over.addEventListener('pointerup', (event) => {
    const [fromPx, place] = [pressedPx, placeOf(event)];
    release();
    if (fromPx === undefined) return;
    const [toPx] = place;
    if (Math.abs(toPx - fromPx) >= DRAG_MIN_PX) return drag?.(Math.min(fromPx, toPx), Math.max(fromPx, toPx));
    const isSecondTap = Math.abs(toPx - tappedPx) < 3 * DRAG_MIN_PX;
    tappedPx = toPx;
    (event.pointerType !== 'touch' || isSecondTap ? click : hover)(...place);
  });
  over.addEventListener('pointercancel', () => {
    release();
    leave();
  });
  over.addEventListener('pointerleave', ({ pointerType }) => pointerType === 'touch' || leave());
}
