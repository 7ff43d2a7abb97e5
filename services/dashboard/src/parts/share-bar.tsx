import type { Colour } from '../charts/looks';

/** One bar, divided in proportion to some counts. */
export function ShareBar({
  label,
  parts,
}: {
  label: string;
  parts: readonly { count: number; colour: Colour }[];
}) {
  return (
    <div className="status-bar" role="img" aria-label={label} title={label}>
      {parts.map(
        ({ count, colour }) => count > 0 && <i key={colour} className={colour} style={{ flexGrow: count }} />,
      )}
    </div>
  );
}
