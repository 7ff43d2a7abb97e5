import type { FleetState } from '@fleet-twin/history';
import { type Look, STATUS_LOOKS } from '../charts/looks';
import { type Status, STATUSES } from '../text/meanings';
import { amount } from '../text/numbers';
import { ShareBar } from './share-bar';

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
  const parts = held.map((status) => ({ count: network[status], ...STATUS_LOOKS[status] }));
  return <ShareBar label={label || 'No devices'} parts={parts} />;
}
