import { useState } from 'react';
import { go, useParam } from '../place/place';
import { zoneNames } from '../text/zone';

export function ZoneChoice() {
  const zone = useParam('zone') ?? 'UTC';
  // Four hundred options would delay the first view, and few users want any.
  const [names, setNames] = useState<readonly string[]>(['UTC']);
  const offer = () => setNames(zoneNames());
  return (
    <select
      className="zone-choice"
      aria-label="Time zone"
      value={zone}
      onPointerEnter={offer}
      onFocus={offer}
      onChange={({ target }) => go({ zone: target.value === 'UTC' ? undefined : target.value }, 'replace')}
    >
      {[...new Set([...names, zone])].map((name) => (
        <option key={name}>{name}</option>
      ))}
    </select>
  );
}
