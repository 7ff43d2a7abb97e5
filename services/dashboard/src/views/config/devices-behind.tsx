import type { Drift } from '@fleet-twin/history';
import { Card } from '../../parts/card';
import { StatusName } from '../../parts/status';
import { type Column, Table } from '../../parts/table';
import { Time } from '../../parts/time';
import { Link } from '../../place/link';
import { counted } from '../../text/numbers';

const COLUMNS: Column<Drift['devices'][number]>[] = [
  {
    name: 'Device',
    cell: ({ device }) => (
      <Link className="key-name" to={{ view: 'device', device }}>
        <bdi>{device}</bdi>
      </Link>
    ),
  },
  { name: 'Version', cell: ({ version }) => version || 'not found', isNumber: true },
  { name: 'Read at', cell: ({ readAt }) => <Time at={readAt} /> },
  { name: 'Status', cell: ({ status }) => <StatusName status={status} /> },
];

interface Props {
  readonly drift: Drift;
  readonly after: string | undefined;
  readonly onTurn: (after: string | undefined) => void;
}

export function DevicesBehind({ drift: { stale, devices, next }, after, onTurn }: Props) {
  const pager = (next !== null || after !== undefined) && (
    <>
      <button className="quiet" disabled={after === undefined} onClick={() => onTurn(undefined)}>
        First devices
      </button>
      <button className="quiet" disabled={next === null} onClick={() => onTurn(next!)}>
        Next devices
      </button>
    </>
  );
  return (
    <Card
      title="Devices behind"
      note={`${counted(stale, 'device')} last read an older version.`}
      actions={pager}
    >
      <Table label="Devices behind" columns={COLUMNS} rows={devices} />
    </Card>
  );
}
