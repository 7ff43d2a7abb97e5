import { SECOND_US } from '@fleet-twin/events';
import { useId, useState } from 'react';
import { useZone } from './time';

interface Props {
  readonly label: string;
  readonly valueUs: number;
  /** It may throw an error that says why the time will not do. */
  readonly onChange: (timeUs: number) => void;
}

/** A time in the page's zone, which is taken on Enter or on leaving the field. */
export function TimeInput({ label, valueUs, onChange }: Props) {
  const zone = useZone();
  // From the focus on, a time that moves by itself must not be written over what the user is editing.
  const [draft, setDraft] = useState<{ text: string; isEdited?: true; problem?: string }>();
  const problemId = useId();
  const { date, zone: zoneName } = zone.parts(valueUs);
  const shown = `${date} ${zone.clock(valueUs, valueUs % SECOND_US === 0 ? 0 : 3)}`;
  const take = () => {
    try {
      if (draft?.isEdited) onChange(zone.read(draft.text, zoneName));
      setDraft(undefined);
    } catch (error) {
      setDraft({ ...draft!, problem: (error as Error).message });
    }
  };
  return (
    <div className="time-input">
      <label className="field">
        <span>
          {label} ({zoneName})
        </span>
        <input
          value={draft?.text ?? shown}
          style={{ width: `${shown.length + 1}ch` }}
          spellCheck={false}
          aria-invalid={draft?.problem !== undefined}
          aria-describedby={draft?.problem && problemId}
          onChange={({ target }) => setDraft({ text: target.value, isEdited: true })}
          onFocus={() => setDraft(draft ?? { text: shown })}
          onBlur={take}
          onKeyDown={({ key }) => (key === 'Enter' ? take() : key === 'Escape' && setDraft(undefined))}
        />
      </label>
      {draft?.problem && (
        <p id={problemId} role="alert" className="problem">
          {draft.problem}
        </p>
      )}
    </div>
  );
}
