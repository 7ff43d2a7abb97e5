import { parseTime } from '@fleet-twin/events';
import type { Cautioned } from '@fleet-twin/gateway-service';
import type { Drift } from '@fleet-twin/history';
import { useState } from 'react';
import { useAnswer } from '../../api/answers';
import type { Fleet } from '../../api/fleets';
import { Card } from '../../parts/card';
import { Answered, Warnings } from '../../parts/states';
import { Time } from '../../parts/time';
import { Link } from '../../place/link';
import { timeParam, useParam, useTimeParam } from '../../place/place';
import { isVirtual } from './changes';
import { type KeyName, toRollout } from './chosen-key';
import { DevicesBehind } from './devices-behind';
import { RolloutChart } from './rollout-chart';
import { RolloutPace } from './rollout-pace';
import { RolloutShares } from './rollout-shares';

const PAGE_DEVICES = 10;
const WATCH_MS = 1000;
/** A larger fleet's answer is too costly to ask for each second. It is renewed with the list of fleets. */
const WATCHED_DEVICES_MAX = 5000;

export function Rollout({ fleet, name }: { fleet: Fleet; name: KeyName }) {
  const [version, asOfUs] = [useParam('version'), useTimeParam('asOf')];
  const [after, setAfter] = useState<string>();
  const path = ['fleets', fleet.name, 'drift'];
  const query = { ...name, version, limit: PAGE_DEVICES };
  const isWatched = fleet.state === 'live' && fleet.devices <= WATCHED_DEVICES_MAX;
  // These are one request until the user picks a moment or turns a page.
  const whole = useAnswer<Drift>(path, query, { everyMs: isWatched && WATCH_MS });
  const asked = useAnswer<Drift & Cautioned>(path, { ...query, at: timeParam(asOfUs), after });
  const drift = asked.error ? undefined : asked.data;

  const title = (
    <>
      Rollout of <bdi>{name.key}</bdi>
    </>
  );
  const note = (
    <>
      {name.scope === 'ACCOUNT' ? 'An account' : 'A device'} {name.store.toLowerCase()}
      {drift && `, at version ${drift.version}`}
      {drift?.changedAt && (
        <>
          {' '}
          since <Time at={drift.changedAt} />
        </>
      )}
      .{name.scope === 'DEVICE' && ' Each device is held to the latest change of its own key.'}
    </>
  );
  const actions =
    version !== undefined || asOfUs !== undefined ? (
      <Link to={toRollout(name)}>Show the latest</Link>
    ) : (
      fleet.state === 'live' && <span className="live">Live</span>
    );
  return (
    <>
      <Card title={title} note={note} actions={actions} className="rollout">
        {asOfUs !== undefined && (
          <p className="notice">
            As it stood at <Time at={asOfUs} />.
          </p>
        )}
        <Answered asked={asked} loading="Counting the devices…">
          {(answer) => (
            <>
              <Warnings warnings={answer.warnings} />
              <RolloutShares drift={answer} />
              <RolloutPace drift={answer} isLive={fleet.state === 'live'} isVirtual={isVirtual(fleet)} />
            </>
          )}
        </Answered>
      </Card>
      {whole.data && fleet.last && (
        <RolloutChart name={name} drift={whole.data} lastUs={parseTime(fleet.last)} asOfUs={asOfUs} />
      )}
      {drift && drift.stale > 0 && <DevicesBehind drift={drift} after={after} onTurn={setAfter} />}
    </>
  );
}
