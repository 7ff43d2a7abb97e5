import { type ReactNode, useRef } from 'react';
import { flushSync } from 'react-dom';
import { Entry, type Validity } from './entry';

interface Props {
  readonly legend: string;
  readonly noun: string;
  readonly items: readonly string[];
  /** What a new item starts as. */
  readonly fresh: string;
  readonly hint?: ReactNode;
  readonly problemOf: (item: string, index: number) => string | undefined;
  readonly onChange: (items: readonly string[]) => void;
  readonly children: (item: {
    text: string;
    number: number;
    validity: Validity;
    onChange: (text: string) => void;
  }) => ReactNode;
}

/** The values of a parameter that repeats. There is always one. */
export function EntryList({ legend, noun, items, fresh, hint, problemOf, onChange, children }: Props) {
  const group = useRef<HTMLFieldSetElement>(null);
  // The focus would be lost with the button that removes a row.
  const resize = (changed: readonly string[]) => {
    flushSync(() => onChange(changed));
    [...group.current!.querySelectorAll<HTMLElement>('.entry-controls > :first-child')].at(-1)!.focus();
  };
  return (
    <fieldset ref={group}>
      <legend>{legend}</legend>
      {items.map((text, index) => (
        <Entry key={index} problem={problemOf(text, index)}>
          {(validity) => (
            <>
              {children({
                text,
                number: index + 1,
                validity,
                onChange: (typed) => onChange(items.with(index, typed)),
              })}
              {items.length > 1 && (
                <button
                  type="button"
                  className="quiet"
                  aria-label={`Remove ${noun} ${index + 1}`}
                  onClick={() => resize(items.toSpliced(index, 1))}
                >
                  ✕
                </button>
              )}
            </>
          )}
        </Entry>
      ))}
      <div className="row">
        <button type="button" className="quiet" onClick={() => resize([...items, fresh])}>
          Add {noun}
        </button>
        {hint && <small className="soft">{hint}</small>}
      </div>
    </fieldset>
  );
}
