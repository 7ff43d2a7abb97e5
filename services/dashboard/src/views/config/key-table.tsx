import { sameKey } from '@fleet-twin/events';
import type { ConfigView } from '@fleet-twin/service-kit';
import type { ReactNode } from 'react';
import { type Column, Table } from '../../parts/table';
import { Time } from '../../parts/time';
import { Link } from '../../place/link';
import { type KeyName, toRollout } from './chosen-key';
import { KeyValue } from './key-value';

export const STORE_TITLES = { CONFIG: 'Configs', SECRET: 'Secrets' };

interface Props {
  readonly store: KeyName['store'];
  readonly keys: readonly ConfigView[];
  readonly chosen: KeyName | undefined;
  readonly actions?: (row: ConfigView) => ReactNode;
}

export function KeyTable({ store, keys, chosen, actions }: Props) {
  const columns: (Column<ConfigView> | false | undefined)[] = [
    {
      name: 'Key',
      cell: (row) => (
        <Link className="key-name" to={toRollout(row)}>
          <bdi>{row.key}</bdi>
        </Link>
      ),
    },
    store === 'CONFIG' && { name: 'Value', cell: ({ value }) => <KeyValue value={value} /> },
    { name: 'Version', cell: ({ version }) => version, isNumber: true },
    { name: 'Set at', cell: ({ updated }) => <Time at={updated} /> },
    actions && { name: 'Actions', cell: actions, isNumber: true },
  ];
  return (
    <Table
      label={STORE_TITLES[store]}
      columns={columns.filter((column) => !!column)}
      rows={keys}
      isCurrent={(row) => chosen !== undefined && sameKey(row, chosen)}
    />
  );
}

export function Holder({ device }: { device: string | undefined }) {
  if (device === undefined) return 'the account';
  return (
    <>
      the device <bdi>{device}</bdi>
    </>
  );
}
