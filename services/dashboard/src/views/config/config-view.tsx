import { type Fleet, useFleets } from '../../api/fleets';
import { Card } from '../../parts/card';
import { Answered, Empty } from '../../parts/states';
import { Link } from '../../place/link';
import { useParam } from '../../place/place';
import { type Change, isVirtual, useChanges } from './changes';
import { type KeyName, useChosenKey } from './chosen-key';
import './config.css';
import { History } from './history';
import { Rollout } from './rollout';
import { ScenarioKeys } from './scenario-keys';
import { ScopeChoice } from './scope-choice';
import { StoredKeys } from './stored-keys';

/** The key that changed last. Of those that a scenario began with, a config comes before a secret. */
function keyOfInterest(changes: readonly Change[]): KeyName | undefined {
  const latest = changes.findLast(({ version }) => version > 1);
  const change = latest ?? changes.findLast(({ store }) => store === 'CONFIG') ?? changes.at(-1);
  return change && { key: change.key, store: change.store, scope: change.scope };
}

export function ConfigView({ fleet }: { fleet: Fleet }) {
  const device = useParam('device') || undefined;
  const chosen = useChosenKey();
  return (
    <Answered asked={useChanges(fleet)} loading="Reading the configs…">
      {({ changes }) => {
        const name = chosen ?? keyOfInterest(changes);
        const scoped = { fleet, device, chosen: name };
        return (
          <div className="config">
            {isVirtual(fleet) && <VirtualNotice />}
            <div className="config-side">
              <ScopeChoice fleet={fleet} device={device} changes={changes} />
              {isVirtual(fleet) ? (
                <ScenarioKeys {...scoped} changes={changes} />
              ) : (
                <StoredKeys key={device} {...scoped} />
              )}
              <History fleet={fleet} device={device} />
            </div>
            <div className="config-side">
              {name ? (
                <Rollout key={JSON.stringify([name.key, name.store, name.scope])} fleet={fleet} name={name} />
              ) : (
                <Card title="Rollout">
                  <Empty>
                    Once a key is set, this shows how many devices have read it, and which have not.
                  </Empty>
                </Card>
              )}
            </div>
          </div>
        );
      }}
    </Answered>
  );
}

function VirtualNotice() {
  const live = useFleets().data?.fleets.find(({ source, state }) => source === 'live' && state === 'live');
  return (
    <p className="notice">
      This fleet ran in virtual time, where devices read only the keys of their scenario. To change a key and
      watch it spread,{' '}
      {live ? (
        <Link to={{ fleet: live.name }}>
          open the live fleet <bdi>{live.name}</bdi>
        </Link>
      ) : (
        <Link to={{ view: undefined }}>start an example live</Link>
      )}
      .
    </p>
  );
}
