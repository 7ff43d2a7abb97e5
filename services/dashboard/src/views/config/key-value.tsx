const SHOWN_LENGTH_MAX = 60;

/** A config's value. A long one unfolds. */
export function KeyValue({ value }: { value: string | undefined }) {
  if (value === undefined) return <span className="soft">(secret)</span>;
  if (value === '') return <span className="soft">(empty)</span>;
  const start = [...value.split('\n', 1)[0]!].slice(0, SHOWN_LENGTH_MAX).join('');
  if (start === value) return <code className="key-value">{value}</code>;
  return (
    <details className="key-value">
      <summary>
        <code>{start}…</code>
      </summary>
      <code>{value}</code>
    </details>
  );
}
