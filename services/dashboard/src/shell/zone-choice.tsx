import { useState } from 'react';
import { go, useParam } from '../place/place';

export function ZoneChoice() {
  const zone = useParam('zone') ?? 'UTC';
  // Four hundred options would delay the first view, and few users want any.
  const [others, setOthers] = useState<readonly string[]>();
  const offer = () =>
    setOthers(
      others ?? [Intl.DateTimeFormat().resolvedOptions().timeZone, ...Intl.supportedValuesOf('timeZone')],
    );
  return (
    <select
      className="zone-choice"
      aria-label="Time zone"
      value={zone}
      onPointerEnter={offer}
      onFocus={offer}
      onChange={({ target }) => go({ zone: target.value === 'UTC' ? undefined : target.value }, 'replace')}
    >
      {[...new Set(['UTC', ...(others ?? []), zone])].map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
}
