import type { FleetState } from '@fleet-twin/history';
import { useAnswer } from '../../api/answers';
import { type Fleet, isRunning } from '../../api/fleets';
import { Figure, Figures } from '../../parts/figures';
import { StatusBar } from '../../parts/status';
import { amount, compact, percent } from '../../text/numbers';

/** A large live fleet's state is costly, so it is renewed less often: every 20 s at 20M events. */
const REST_MS_PER_EVENT = 0.001;
const EVENTS_IN_FULL_MAX = 9_999_999;

export function FleetHealth({ fleet }: { fleet: Fleet }) {
  const { data, error } = useAnswer<FleetState>(
    ['fleets', fleet.name, 'state'],
    {},
    { restMs: fleet.events * REST_MS_PER_EVENT },
  );
  return (
    <div className="stack" aria-busy={!data && !error}>
      <Figures>
        <Figure name="Devices">{amount(fleet.devices)}</Figure>
        <Figure name="Events">{(fleet.events > EVENTS_IN_FULL_MAX ? compact : amount)(fleet.events)}</Figure>
        <Figure name={isRunning(fleet) ? 'Connected now' : 'Connected at end'}>
          {data?.devices ? percent(data.network.CONNECTED / data.devices) : '…'}
        </Figure>
      </Figures>
      {data ? <StatusBar network={data.network} /> : <div className="status-bar" />}
      {error && <p className="problem">{error.message}</p>}
    </div>
  );
}
