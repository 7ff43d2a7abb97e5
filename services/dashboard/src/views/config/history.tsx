import { holderInWords } from '@fleet-twin/events';
import { useState } from 'react';
import type { Fleet } from '../../api/fleets';
import { Card } from '../../parts/card';
import { Answered } from '../../parts/states';
import { type Column, Table } from '../../parts/table';
import { Time } from '../../parts/time';
import { Link } from '../../place/link';
import { type Change, useChanges } from './changes';
import { toRollout } from './chosen-key';
import { Holder } from './key-table';
import { KeyValue } from './key-value';

const FIRST_ROWS = 10;
const MORE_ROWS = 50;

const COLUMNS: Column<Change>[] = [
  { name: 'Time', cell: ({ at }) => <Time at={at} /> },
  {
    name: 'Key',
    cell: (change) => (
      // Each device counts the versions of its own key, so a version names no one rollout of those.
      <Link
        className="key-name"
        to={toRollout(change, change.device === undefined ? change.version : undefined)}
      >
        <bdi>{change.key}</bdi>
      </Link>
    ),
  },
  { name: 'Of', cell: (change) => <bdi className="key-name">{holderInWords(change)}</bdi> },
  { name: 'Version', cell: ({ version }) => version, isNumber: true },
  {
    name: 'Value',
    cell: ({ type, value }) =>
      type === 'config.deleted' ? <span className="soft">(deleted)</span> : <KeyValue value={value} />,
  },
];

export function History({ fleet, device }: { fleet: Fleet; device: string | undefined }) {
  const [rows, setRows] = useState(FIRST_ROWS);
  const note = (
    <>
      Changes to the keys of {device === undefined ? 'every scope' : <Holder device={device} />}, newest
      first.
    </>
  );
  return (
    <Card title="History" note={note} className="key-history">
      <Answered asked={useChanges(fleet, device)} loading="Reading the changes…">
        {({ changes }) =>
          changes.length === 0 ? (
            <p className="soft">Nothing has been set yet.</p>
          ) : (
            <>
              <Table label="History" columns={COLUMNS} rows={changes.slice(-rows).reverse()} />
              {changes.length > rows && (
                <button onClick={() => setRows(rows + MORE_ROWS)}>Show older changes</button>
              )}
            </>
          )
        }
      </Answered>
    </Card>
  );
}
