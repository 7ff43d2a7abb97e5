import { type ClipboardEvent, type Ref, useImperativeHandle, useRef, useState } from 'react';

export interface SecretEntry {
  /** Empties the fields once the value has been taken. */
  handTo(take: (value: BodyInit) => Promise<void>): Promise<void>;
}

const SEVERAL_LINES = 'That has several lines, which this field would run together. Choose it as a file.';

/** The value lives only in the fields. React would copy a controlled one into an attribute, and a name would let a form put it in a URL. */
export function SecretField({ ref }: { ref: Ref<SecretEntry> }) {
  const [typed, picked] = [useRef<HTMLInputElement>(null), useRef<HTMLInputElement>(null)];
  const [hasFile, setHasFile] = useState(false);
  const [isRefused, setRefused] = useState(false);
  useImperativeHandle(ref, () => ({
    async handTo(take) {
      const fields = [typed.current!, picked.current!] as const;
      await take(fields[1].files?.[0] ?? fields[0].value);
      for (const field of fields) field.value = '';
    },
  }));
  const checkPaste = (event: ClipboardEvent) => {
    const hasLines = /[\r\n]/.test(event.clipboardData.getData('text').trimEnd());
    if (hasLines) event.preventDefault();
    setRefused(hasLines);
  };
  return (
    <>
      <label className="field">
        <span>Value</span>
        <input
          ref={typed}
          type="password"
          autoComplete="new-password"
          required
          disabled={hasFile}
          onPaste={checkPaste}
        />
      </label>
      {isRefused && !hasFile && (
        <p role="alert" className="problem">
          {SEVERAL_LINES}
        </p>
      )}
      <label className="field">
        <span>Or a file, such as a PEM key, exactly as it is</span>
        <input ref={picked} type="file" onChange={({ target }) => setHasFile(!!target.files?.length)} />
      </label>
      <small className="soft">It is stored encrypted, and is never shown again.</small>
    </>
  );
}
