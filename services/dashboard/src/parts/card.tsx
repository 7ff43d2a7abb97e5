import { type ReactNode, useId } from 'react';

interface Props {
  readonly title: ReactNode;
  /** What it shows, in a few words. */
  readonly note?: ReactNode;
  readonly actions?: ReactNode;
  readonly className?: string;
  readonly children?: ReactNode;
}

/** A region of a view, named by its title. */
export function Card({ title, note, actions, className = '', children }: Props) {
  const titleId = useId();
  return (
    <section className={`card ${className}`} aria-labelledby={titleId}>
      <div className="card-head">
        <div>
          <h2 id={titleId}>{title}</h2>
          {note && <p className="soft">{note}</p>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </div>
      {children}
    </section>
  );
}
