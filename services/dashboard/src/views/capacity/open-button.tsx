import { InputError } from '@fleet-twin/events';
import { SCENARIO_BYTES_MAX } from '@fleet-twin/simulation';
import { useRef } from 'react';

/** Unlike `File.text`, a FileReader heeds the byte order mark of UTF-16. */
function textOf(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = () => reject(new InputError(`${file.name} cannot be read. Choose it again.`));
    reader.readAsText(file);
  });
}

async function scenarioIn(file: File): Promise<string> {
  if (file.size > SCENARIO_BYTES_MAX)
    throw new InputError(
      `${file.name} is larger than the 1 MiB that a scenario may be. Choose a YAML or JSON scenario.`,
    );
  // A textarea holds no carriage returns.
  return (await textOf(file)).replace(/\r\n?/g, '\n');
}

interface Props {
  readonly onRead: (name: string, text: string) => void;
  readonly onFail: (error: Error) => void;
}

export function OpenButton({ onRead, onFail }: Props) {
  const picker = useRef<HTMLInputElement>(null);
  return (
    <>
      <button type="button" onClick={() => picker.current!.click()}>
        Open…
      </button>
      <input
        ref={picker}
        type="file"
        accept=".yaml,.yml,.json"
        hidden
        onChange={({ target }) => {
          const file = target.files?.[0];
          if (file) scenarioIn(file).then((text) => onRead(file.name, text), onFail);
          target.value = '';
        }}
      />
    </>
  );
}
