import type { FleetState } from '@fleet-twin/history';
import { type Look, STATUS_LOOKS } from '../charts/looks';
import { type Status, STATUSES } from '../text/meanings';
import { amount } from '../text/numbers';

export function Swatch({ colour, isDashed }: Look) {
  return <i className={`swatch ${colour}${isDashed ? ' dashed' : ''}`} />;
}

export function StatusName({ status }: { status: Status }) {
  return (
    <span className="named" title={STATUSES[status]}>
      <Swatch {...STATUS_LOOKS[status]} />
      {status}
    </span>
  );
}

/** A fleet's devices by status, as one bar. */
export function StatusBar({ network }: Pick<FleetState, 'network'>) {
  const held = (Object.keys(STATUSES) as Status[]).filter((status) => network[status] > 0);
  const label = held.map((status) => `${amount(network[status])} ${status}`).join(', ');
  return (
    <div className="status-bar" role="img" aria-label={label || 'No devices'} title={label}>
      {held.map((status) => (
        <i key={status} className={STATUS_LOOKS[status].colour} style={{ flexGrow: network[status] }} />
      ))}
    </div>
  );
}
