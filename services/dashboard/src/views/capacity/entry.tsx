import { type ReactNode, useId } from 'react';

/** What ties a control to the message under it. */
export interface Validity {
  readonly 'aria-invalid': boolean;
  readonly 'aria-describedby': string | undefined;
}

interface Props {
  readonly problem: string | undefined;
  readonly children: (validity: Validity) => ReactNode;
}

/** A row of controls that make one parameter, and what is wrong with it. */
export function Entry({ problem, children }: Props) {
  const id = useId();
  const [message, paths] = problem?.split(/ The paths(?: of numbers)? are:\n/) ?? [];
  return (
    <div className="entry">
      <div className="entry-controls">
        {children({ 'aria-invalid': problem !== undefined, 'aria-describedby': problem && id })}
      </div>
      <p id={id} className="problem" aria-live="polite">
        {message}
      </p>
      {paths && (
        <details className="soft">
          <summary>The fields of this scenario</summary>
          {paths}
        </details>
      )}
    </div>
  );
}
