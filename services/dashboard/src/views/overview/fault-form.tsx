import type { LiveStatus } from '@fleet-twin/gateway-service';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { renew } from '../../api/answers';
import { ask } from '../../api/client';
import { Card } from '../../parts/card';
import { Problem } from '../../parts/states';
import { Time } from '../../parts/time';
import { useParams } from '../../place/place';
import { counted } from '../../text/numbers';

/** Those that need no setting but a length. `fleet-twin live inject` has them all. */
const FAULTS: readonly { title: string; fault: object; isInstant?: true }[] = [
  { title: 'Network outage', fault: { kind: 'network-outage' } },
  { title: 'Flapping coverage', fault: { kind: 'flapping' } },
  { title: 'Slow network', fault: { kind: 'slow-network' } },
  { title: 'Power cut', fault: { kind: 'power-cut' } },
  { title: 'Cloud outage', fault: { kind: 'cloud-outage' } },
  { title: 'Config service down', fault: { kind: 'cloud-outage', service: 'config' } },
  { title: 'Server resets channels', fault: { kind: 'server-reset' } },
  { title: 'Server sends devices away', fault: { kind: 'enhance-calm' } },
  { title: 'Application crash', fault: { kind: 'application-crash' }, isInstant: true },
  { title: 'Kernel crash', fault: { kind: 'kernel-crash' }, isInstant: true },
  { title: 'Update rollout', fault: { kind: 'update-rollout' }, isInstant: true },
];

export function FaultForm({ fleet }: { fleet: string }) {
  const [form, setForm] = useState({ index: 0, length: '30s', share: '40' });
  const filters = useParams('label');
  const { fault, isInstant } = FAULTS[form.index]!;
  const injecting = useMutation({
    mutationFn: () => {
      const labels = Object.fromEntries(
        filters.map((filter) => filter.split(/=(.*)/s, 2) as [string, string]),
      );
      const body = JSON.stringify({
        ...fault,
        ...(!isInstant && { for: form.length }),
        share: `${form.share}%`,
        labels,
      });
      return ask<LiveStatus>(['fleets', fleet, 'live', 'faults'], { method: 'POST', body });
    },
    onSuccess: () => void renew(['fleets', fleet, 'live']),
  });
  const injected = injecting.data?.faults.at(-1);
  return (
    <Card
      title="Inject a fault"
      note={
        filters.length > 0
          ? `Into the devices with ${filters.join(' and ')}`
          : 'Then watch the charts. A filter aims it.'
      }
    >
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          injecting.mutate();
        }}
      >
        <label className="field">
          <span>Fault</span>
          <select
            value={form.index}
            onChange={({ target }) => setForm({ ...form, index: Number(target.value) })}
          >
            {FAULTS.map(({ title }, index) => (
              <option key={title} value={index}>
                {title}
              </option>
            ))}
          </select>
        </label>
        <div className="toolbar">
          <label className="field">
            <span>Share (%)</span>
            <input
              type="number"
              className="brief"
              min={0}
              max={100}
              step="any"
              required
              value={form.share}
              onChange={({ target }) => setForm({ ...form, share: target.value })}
            />
          </label>
          <label className="field">
            <span>Length</span>
            <input
              className="brief"
              required
              disabled={isInstant}
              value={form.length}
              onChange={({ target }) => setForm({ ...form, length: target.value })}
            />
          </label>
          <button className="primary">Inject</button>
        </div>
        {injecting.error && <Problem error={injecting.error} />}
        {injected && (
          <p role="status" className="soft">
            {injected.kind} hit {counted(injected.devices, 'device')} at <Time at={injected.start} />.
          </p>
        )}
      </form>
    </Card>
  );
}
