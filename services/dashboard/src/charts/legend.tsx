import type { ReactNode } from 'react';
import { useZone } from '../parts/time';
import type { Axis } from './axis';

/** The row under a plot: its keys, and the date and zone of a time axis. */
export function Legend({ axis, children }: { axis: Axis; children: ReactNode }) {
  const zone = useZone();
  const ends =
    axis.kind === 'time'
      ? [axis.edgesUs[0]!, axis.edgesUs.at(-1)! - 1].map((timeUs) => zone.parts(timeUs))
      : [];
  const distinct = (part: 'date' | 'zone') => [...new Set(ends.map((end) => end[part]))].join(' to ');
  return (
    <div className="legend">
      {children}
      {ends.length > 0 && (
        <span className="named soft dates">
          {distinct('date')} {distinct('zone')}
        </span>
      )}
    </div>
  );
}
