import type { Drift } from '@fleet-twin/history';
import { Figure, Figures } from '../../parts/figures';
import { ShareBar } from '../../parts/share-bar';
import { Swatch } from '../../parts/status';
import { amount, percent } from '../../text/numbers';

const STANDINGS = [
  { count: 'current', name: 'Current', colour: 'blue' },
  { count: 'stale', name: 'Behind', colour: 'orange' },
  { count: 'unread', name: 'Never read it', colour: 'grey' },
] as const;

export function RolloutShares({ drift }: { drift: Drift }) {
  const devices = drift.current + drift.stale + drift.unread;
  const label = STANDINGS.map(({ count, name }) => `${name}: ${amount(drift[count])}`).join(', ');
  const held = drift.versions
    .toReversed()
    .map(
      (each) => `${each.version === 0 ? 'not found' : `version ${each.version}`} by ${amount(each.devices)}`,
    );
  return (
    <>
      <Figures>
        {STANDINGS.map(({ count, name, colour }) => (
          <Figure
            key={count}
            name={name}
            note={
              <span className="named">
                <Swatch colour={colour} />
                {percent(devices && drift[count] / devices)}
              </span>
            }
          >
            {amount(drift[count])}
          </Figure>
        ))}
      </Figures>
      <ShareBar
        label={label}
        parts={STANDINGS.map(({ count, colour }) => ({ count: drift[count], colour }))}
      />
      {held.length > 1 && <p className="soft">Last read: {held.join(', ')}.</p>}
    </>
  );
}
