import type uPlot from 'uplot';
import type { Palette } from '../shell/theme';

/** A moment, or with `to` a stretch, on the horizontal axis. */
export interface Mark {
  readonly at: number;
  readonly to?: number;
  readonly label?: string;
  /** It is where the user is, not something that happened. */
  readonly isCurrent?: boolean;
}

/** A value on the vertical axis, such as an objective. */
export interface Level {
  readonly at: number;
  readonly label: string;
}

const FONT_PX = 12;

export function fontAt(scale: number): string {
  return `${FONT_PX * scale}px system-ui, sans-serif`;
}

/** `unit` turns the marks' positions into the plot's. Where labels would collide, the earlier mark's is shown. */
export function drawMarks(plot: uPlot, marks: readonly Mark[], unit: number, palette: Palette): void {
  const { ctx, bbox } = plot;
  const scale = devicePixelRatio;
  const right = bbox.left + bbox.width;
  const labelled: [from: number, to: number][] = [];
  for (const { at, to, label, isCurrent } of marks) {
    const [start, end] = [at, to ?? at].map((position) => plot.valToPos(position / unit, 'x', true));
    if (end! < bbox.left - 1 || start! > right + 1) continue;
    const x = Math.max(start!, bbox.left);
    ctx.save();
    ctx.strokeStyle = ctx.fillStyle = palette.ink;
    ctx.lineWidth = (isCurrent ? 2 : 1) * scale;
    if (to === undefined) {
      ctx.globalAlpha = isCurrent ? 1 : 0.6;
      ctx.setLineDash(isCurrent ? [] : [3 * scale, 3 * scale]);
      ctx.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
    } else {
      const width = Math.max(Math.min(end!, right) - x, 2 * scale);
      ctx.globalAlpha = isCurrent ? 0.35 : 0.07;
      ctx.fillRect(x, bbox.top, width, bbox.height);
      ctx.globalAlpha = isCurrent ? 1 : 0.5;
      ctx.fillRect(x, bbox.top - 3 * scale, width, 2 * scale);
    }
    ctx.font = fontAt(scale);
    const width = ctx.measureText(label ?? '').width;
    const left = Math.max(bbox.left, Math.min(x, right - width));
    const gap = 8 * scale;
    if (label && labelled.every(([from, upTo]) => left > upTo + gap || left + width < from - gap)) {
      Object.assign(ctx, {
        globalAlpha: 1,
        fillStyle: palette.soft,
        textAlign: 'left',
        textBaseline: 'bottom',
      });
      ctx.fillText(label, left, bbox.top - 4 * scale);
      labelled.push([left, left + width]);
    }
    ctx.restore();
  }
}

export function drawLevels(plot: uPlot, levels: readonly Level[], palette: Palette): void {
  const { ctx, bbox } = plot;
  const scale = devicePixelRatio;
  for (const { at, label } of levels) {
    const y = plot.valToPos(at, 'y', true);
    ctx.save();
    Object.assign(ctx, {
      strokeStyle: palette.ink,
      fillStyle: palette.ink,
      lineWidth: scale,
      font: fontAt(scale),
    });
    Object.assign(ctx, { textAlign: 'right', textBaseline: 'bottom' });
    ctx.setLineDash([6 * scale, 4 * scale]);
    ctx.stroke(new Path2D(`M${bbox.left} ${y}h${bbox.width}`));
    ctx.fillText(label, bbox.left + bbox.width - 4 * scale, y - 3 * scale);
    ctx.restore();
  }
}
