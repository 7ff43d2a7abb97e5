import type { StudyCheck } from '@fleet-twin/analysis';
import { type ReactNode, useId, useRef, useState } from 'react';
import './editor.css';

interface Props extends Pick<StudyCheck, 'problems' | 'warnings'> {
  readonly text: string;
  readonly onChange: (text: string) => void;
  /** The state of the text in a few words. */
  readonly status: ReactNode;
  readonly isChecking: boolean;
}

/** A transparent textarea over a copy of its text, which wraps alike and carries the numbers and the marks. */
export function Editor({ text, problems, warnings, onChange, status, isChecking }: Props) {
  const area = useRef<HTMLTextAreaElement>(null);
  const copy = useRef<HTMLDivElement>(null);
  const [caretLine, setCaretLine] = useState<number>();
  const remarksId = useId();
  const lines = text.split('\n');
  const remarks = [
    ...problems.map((each) => ({ ...each, kind: 'bad' })),
    ...warnings.map((each) => ({ ...each, kind: 'warning' })),
  ];
  const goTo = (line: number) => {
    const end = lines.slice(0, line).join('\n').length;
    area.current!.setSelectionRange(end, end);
    area.current!.focus({ preventScroll: true });
    copy.current!.children[line - 1]?.scrollIntoView({ block: 'nearest' });
    setCaretLine(line);
  };
  return (
    <>
      <div className="editor">
        <div className="editor-sheet">
          <div ref={copy} className="editor-lines" aria-hidden>
            {lines.map((content, index) => {
              const here = remarks.filter(({ line }) => line === index + 1);
              return (
                <div key={index} className={here[0]?.kind}>
                  <span className={/^\s*#/.test(content) ? 'soft' : undefined}>{content}</span>
                  {here[0] && (
                    <mark className={caretLine === index + 1 ? 'open' : undefined}>
                      {here.map(({ message }) => message).join(' ')}
                    </mark>
                  )}
                </div>
              );
            })}
          </div>
          <textarea
            ref={area}
            aria-label="Scenario text"
            aria-invalid={problems.length > 0}
            aria-describedby={remarksId}
            value={text}
            spellCheck={false}
            autoCapitalize="off"
            autoCorrect="off"
            onChange={({ target }) => onChange(target.value)}
            onSelect={({ currentTarget: { value, selectionStart } }) =>
              setCaretLine(value.slice(0, selectionStart).split('\n').length)
            }
            onBlur={() => setCaretLine(undefined)}
          />
        </div>
      </div>
      <div id={remarksId} className="remarks" aria-live="polite" aria-busy={isChecking}>
        {status}
        {remarks.length > 0 && (
          <ul className="plain-list" aria-label="Mistakes and warnings">
            {remarks.map(({ line, message, kind }, index) => (
              <li key={index} className={`notice ${kind}`}>
                {line !== null && (
                  <button type="button" className="quiet" onClick={() => goTo(line)}>
                    Line {line}
                  </button>
                )}
                <span>
                  {kind === 'warning' && 'Warning: '}
                  {message}
                </span>
              </li>
            ))}
          </ul>
        )}
      </div>
    </>
  );
}
