import type { Fleet } from '../../api/fleets';
import { Empty } from '../../parts/states';
import { go, useParam } from '../../place/place';
import { amount, counted } from '../../text/numbers';
import { FleetCard } from './fleet-card';

/** Each card asks two questions of its fleet's whole history. */
const PAGE_FLEETS = 12;

function liveThenNewest(a: Fleet, b: Fleet): number {
  return (
    Number(b.state === 'live') - Number(a.state === 'live') || Date.parse(b.created) - Date.parse(a.created)
  );
}

export function FleetList({ fleets }: { fleets: readonly Fleet[] }) {
  const [find = '', wantedPage] = [useParam('find'), useParam('page')];
  const found = fleets
    .filter(({ name }) => name.toLowerCase().includes(find.toLowerCase()))
    .sort(liveThenNewest);
  const pages = Math.ceil(found.length / PAGE_FLEETS);
  const page = Math.max(1, Math.min(Math.floor(Number(wantedPage)) || 1, pages));
  const first = (page - 1) * PAGE_FLEETS;
  const shown = found.slice(first, first + PAGE_FLEETS);
  const turn = (to: number) => go({ page: to === 1 ? undefined : to });

  if (fleets.length === 0) {
    return (
      <div className="card">
        <Empty>There is no fleet yet. Start an example, or drop a log file on this page.</Empty>
      </div>
    );
  }
  return (
    <div className="stack">
      {(fleets.length > PAGE_FLEETS || find !== '') && (
        <div className="row fleet-pages">
          <input
            type="search"
            aria-label="Find a fleet"
            placeholder="Find a fleet"
            value={find}
            onChange={({ target }) => go({ find: target.value || undefined, page: undefined }, 'replace')}
          />
          <span className="soft" role="status">
            {pages > 1 && `${amount(first + 1)} to ${amount(first + shown.length)} of `}
            {counted(found.length, 'fleet')}
          </span>
          <button disabled={page === 1} onClick={() => turn(page - 1)}>
            Previous
          </button>
          <button disabled={page >= pages} onClick={() => turn(page + 1)}>
            Next
          </button>
        </div>
      )}
      {found.length === 0 && <Empty>No fleet has that in its name. Try fewer letters.</Empty>}
      <div className="fleet-cards">
        {shown.map((fleet) => (
          <FleetCard key={fleet.name} fleet={fleet} />
        ))}
      </div>
    </div>
  );
}
