import type { Fleet } from '../api/fleets';
import { backTo } from '../place/left-views';
import { Link } from '../place/link';
import { go, place, useParam } from '../place/place';
import { useStore } from '../store';
import icon from './icon.svg';
import { chosenTheme } from './theme';
import { type View, VIEWS } from './views';
import { ZoneChoice } from './zone-choice';

interface Props {
  readonly current: View;
  readonly fleets: readonly Fleet[];
  readonly onSkip: () => void;
}

export function Header({ current, fleets, onSkip }: Props) {
  const chosen = useParam('fleet');
  // Where each tab leads depends on the whole URL.
  useStore(place);
  const theme = useStore(chosenTheme);
  const isListed = fleets.some(({ name }) => name === chosen);
  const choose = (fleet: string) => go({ fleet, ...(current.name === undefined && { view: 'overview' }) });
  return (
    <header className="top">
      <button className="skip" onClick={onSkip}>
        Skip to the view
      </button>
      <span className="brand">
        <img src={icon} alt="" width={18} height={18} />
        fleet-twin
      </span>
      <select
        className="fleet-choice"
        aria-label="Fleet"
        value={isListed ? chosen : ''}
        onChange={({ target }) => choose(target.value)}
      >
        {!isListed && (
          <option value="" disabled>
            Choose a fleet
          </option>
        )}
        {fleets.map(({ name, state }) => (
          <option key={name} value={name}>
            {name}
            {state === 'live' ? ' (live)' : ''}
          </option>
        ))}
      </select>
      <nav aria-label="Views">
        {VIEWS.map((view) => (
          <Link
            key={view.title}
            to={backTo(view.name, view.needs !== 'nothing')}
            aria-current={view === current ? 'page' : undefined}
          >
            {view.title}
          </Link>
        ))}
      </nav>
      <div className="row settings">
        <ZoneChoice />
        <select aria-label="Theme" value={theme} onChange={({ target }) => chosenTheme.set(target.value)}>
          <option value="">Auto</option>
          <option value="light">Light</option>
          <option value="dark">Dark</option>
        </select>
      </div>
    </header>
  );
}
