import type { ReactNode } from 'react';

interface Props {
  readonly label: ReactNode;
  readonly value: string;
  readonly onChange: (value: string) => void;
  /** What an empty value comes to. */
  readonly unset: string;
}

export function OptionText({ label, value, onChange, unset }: Props) {
  return (
    <label className="field">
      <span>{label}</span>
      <input
        value={value}
        placeholder={unset}
        spellCheck={false}
        onChange={({ target }) => onChange(target.value)}
      />
    </label>
  );
}

type Choices = readonly (string | readonly [value: string, text: string])[];

export function OptionChoice({ label, value, onChange, unset, choices }: Props & { choices: Choices }) {
  const texts = new Map(choices.map((each) => (typeof each === 'string' ? [each, each] : each)));
  if (value !== '' && !texts.has(value)) texts.set(value, value);
  return (
    <label className="field">
      <span>{label}</span>
      <select value={value} onChange={({ target }) => onChange(target.value)}>
        <option value="">{unset}</option>
        {[...texts].map(([each, text]) => (
          <option key={each} value={each}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

/** The importer's messages name options as the command does, so the fields show those names too. */
export function Flagged({ flag, children }: { flag: string; children: string }) {
  return (
    <>
      {children} <code>--{flag}</code>
    </>
  );
}
