import { sum } from '@fleet-twin/analysis';
import { Figure, Figures } from '../../../parts/figures';
import { Warnings } from '../../../parts/states';
import { Link } from '../../../place/link';
import { amount, counted } from '../../../text/numbers';
import type { Outcome } from './send-log';

interface Props {
  readonly fleet: string;
  readonly outcomes: readonly Outcome[];
  readonly leftOut: readonly File[];
}

export function ImportResult({ fleet, outcomes, leftOut }: Props) {
  const total = (count: 'accepted' | 'duplicates' | 'skipped' | 'rejected') =>
    sum(outcomes.map(({ report }) => report?.[count] ?? 0));
  const warnings = [
    ...outcomes.flatMap(({ problem }) => problem ?? []),
    ...leftOut.map(({ name }) => `${name} was left out.`),
  ];
  return (
    <>
      <p className="notice" role="status">
        The fleet “<bdi>{fleet}</bdi>” got {counted(total('accepted'), 'new event')}.
      </p>
      <Warnings warnings={warnings} />
      <Figures>
        <Figure name="Accepted" note="New to the fleet">
          {amount(total('accepted'))}
        </Figure>
        <Figure name="Duplicates" note="Stored already">
          {amount(total('duplicates'))}
        </Figure>
        <Figure name="Skipped" note="Not about connections">
          {amount(total('skipped'))}
        </Figure>
        <Figure name="Rejected" note="Could not be read">
          {amount(total('rejected'))}
        </Figure>
      </Figures>
      <div className="row">
        <Link className="button primary" to={{ view: 'replay', fleet }}>
          Find its incidents
        </Link>
        <Link className="button" to={{ view: 'overview', fleet }}>
          Overview
        </Link>
        <Link className="button" to={{ view: 'reasons', fleet }}>
          Network reasons
        </Link>
      </div>
    </>
  );
}
