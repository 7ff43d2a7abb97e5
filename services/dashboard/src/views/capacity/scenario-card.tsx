import { roughly } from '@fleet-twin/analysis';
import { useState } from 'react';
import { EXAMPLES } from '../../examples';
import { Card } from '../../parts/card';
import { download } from '../../parts/download';
import { Problem, Warnings } from '../../parts/states';
import { counted } from '../../text/numbers';
import type { Check } from './check';
import { type Draft, edit, fileNameOf, keyOf, openInCapacity, show } from './draft';
import { Editor } from './editor';
import { OpenButton } from './open-button';

interface Props {
  readonly draft: Draft;
  readonly isMissing: boolean;
  readonly files: readonly string[];
  readonly check: Check;
  /** Another scenario is about to take its place. */
  readonly onLeave: () => void;
}

function statusOf({ found, error }: Check): string {
  if (error) return `It could not be checked: ${error.message}`;
  if (!found) return 'Checking…';
  if (!found.outline) return `${counted(found.problems.length, 'mistake')} to mend:`;
  return `No mistakes. ${counted(found.outline.devices, 'device')} for ${roughly(found.outline.durationSeconds)}.`;
}

export function ScenarioCard({ draft, isMissing, files, check, onLeave }: Props) {
  const [failure, setFailure] = useState<Error>();
  const { name, text, original } = draft;
  const leave = () => {
    setFailure(undefined);
    onLeave();
  };
  const choose = (key: string) => {
    leave();
    show(key);
  };
  const optionsOf = (names: readonly string[], isExample: boolean) =>
    names.map((each) => (
      <option key={each} value={keyOf({ name: each, isExample })}>
        {each}
      </option>
    ));
  const isListed = draft.isExample ? original !== undefined : files.includes(name);
  const actions = (
    <>
      {original !== undefined && text !== original && (
        <button
          type="button"
          onClick={() => confirm(`Discard your edits of ${name}?`) && edit(draft, original)}
        >
          Revert
        </button>
      )}
      <select
        aria-label="Example or file"
        value={keyOf(draft)}
        onChange={({ target }) => choose(target.value)}
      >
        {!isListed && optionsOf([name], draft.isExample)}
        <optgroup label="Examples">
          {optionsOf(
            EXAMPLES.map((each) => each.name),
            true,
          )}
        </optgroup>
        {files.length > 0 && <optgroup label="Opened in this tab">{optionsOf(files, false)}</optgroup>}
      </select>
      <OpenButton
        onRead={(...file) => {
          leave();
          openInCapacity(...file);
        }}
        onFail={setFailure}
      />
      <button type="button" onClick={() => download(fileNameOf(draft), text)}>
        Save
      </button>
    </>
  );
  const found = isMissing ? undefined : check.found;
  return (
    <Card title="Scenario" className="scenario" actions={actions}>
      {failure && <Problem error={failure} />}
      {isMissing && (
        <Warnings
          warnings={[
            `A link does not carry the text of “${name}”. Open its file, paste it here, or choose an example.`,
          ]}
        />
      )}
      <Editor
        key={keyOf(draft)}
        text={text}
        problems={found?.problems ?? []}
        warnings={found?.warnings ?? []}
        onChange={(typed) => edit(draft, typed)}
        isChecking={check.isBehind}
        status={!isMissing && <p className={check.error ? 'problem' : 'soft'}>{statusOf(check)}</p>}
      />
    </Card>
  );
}
