import { useRef } from 'react';
import { Card } from '../../../parts/card';
import { chooseFiles } from './chosen-files';

export function ChooseCard() {
  const input = useRef<HTMLInputElement>(null);
  return (
    <Card title="Import a log" note="You see how it will be read before anything is stored.">
      <div className="drop-hint">
        <p>Drop files anywhere on the page, or</p>
        <button onClick={() => input.current!.click()}>Choose files</button>
        <small className="soft">
          Any CSV or JSON with a device, a time and a status. Also AWS IoT, Mosquitto, RIPE Atlas and
          Microvisor logs.
        </small>
      </div>
      <input
        ref={input}
        type="file"
        multiple
        hidden
        onChange={({ target }) => {
          chooseFiles(target.files);
          // Else the same file, once mended, could not be chosen again.
          target.value = '';
        }}
      />
    </Card>
  );
}
