import { useId } from 'react';
import { problemOfName } from './fleet-names';

export function NameField({ name, onChange }: { name: string; onChange: (name: string) => void }) {
  const problem = problemOfName(name.trim());
  const problemId = useId();
  return (
    <div className="field">
      <label className="field">
        <span>Fleet name</span>
        <input
          value={name}
          spellCheck={false}
          aria-invalid={problem !== undefined}
          aria-describedby={problem && problemId}
          onChange={({ target }) => onChange(target.value)}
        />
      </label>
      {problem && (
        <p id={problemId} role="alert" className="problem">
          {problem}
        </p>
      )}
    </div>
  );
}
