import type { DeviceList } from '@fleet-twin/history';
import { useAnswer } from '../../api/answers';
import { Card } from '../../parts/card';
import { LabelChips } from '../../parts/labels';
import { Answered, Empty } from '../../parts/states';
import { StatusName } from '../../parts/status';
import { Table } from '../../parts/table';
import { Time } from '../../parts/time';
import { useSettled } from '../../parts/use-settled';
import { Link } from '../../place/link';
import { go, useParam, useParams } from '../../place/place';
import { LabelFilter } from '../../selection/label-filter';
import { STATUSES } from '../../text/meanings';

const PAGE_LENGTH = 25;

export function DeviceSearch({ fleet }: { fleet: string }) {
  const [text = '', status, after, label] = [
    useParam('search'),
    useParam('status'),
    useParam('after'),
    useParams('label'),
  ];
  const search = useSettled(text);
  const asked = useAnswer<DeviceList>(['fleets', fleet, 'devices'], {
    search: search || undefined,
    status,
    label,
    after,
    limit: PAGE_LENGTH,
  });
  const openOnly = () => {
    const devices = search === text && !asked.isPlaceholderData ? (asked.data?.devices ?? []) : [];
    const device = devices.length === 1 ? devices[0]!.device : text;
    if (device !== '' && (devices.length <= 1 || devices.some((each) => each.device === text)))
      go({ device });
  };
  return (
    <>
      <div className="toolbar" role="search">
        <label className="field device-search">
          <span>Device id, or a part of one</span>
          <input
            type="search"
            spellCheck={false}
            value={text}
            onChange={({ target }) => go({ search: target.value || undefined, after: undefined }, 'replace')}
            onKeyDown={({ key }) => key === 'Enter' && openOnly()}
          />
        </label>
        <label className="field">
          <span>Status</span>
          <select
            className="short"
            value={status ?? ''}
            onChange={({ target }) => go({ status: target.value || undefined, after: undefined })}
          >
            <option value="">Any</option>
            {Object.keys(STATUSES).map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </label>
        <LabelFilter fleet={fleet} outdated={{ after: undefined }} />
      </div>
      <Card title="Devices" note="As of the last event. Open one for its twin and its story.">
        <Answered asked={asked} loading="Finding the devices…">
          {({ devices, next }) => (
            <>
              {devices.length === 0 ? (
                <Empty>No device matches. Try a shorter part of its id, or remove a filter.</Empty>
              ) : (
                <Table
                  label="Devices found"
                  rows={devices}
                  columns={[
                    {
                      name: 'Device',
                      cell: ({ device }) => (
                        <Link to={{ device }}>
                          <bdi>{device}</bdi>
                        </Link>
                      ),
                    },
                    { name: 'Status', cell: (device) => <StatusName status={device.status} /> },
                    { name: 'Since', cell: ({ since }) => since && <Time at={since} /> },
                    {
                      name: 'Reasons or cause',
                      cell: ({ reasons, cause }) => [...reasons, cause].filter(Boolean).join(', '),
                    },
                    { name: 'Labels', cell: ({ labels }) => <LabelChips labels={labels} /> },
                  ]}
                />
              )}
              <div className="row">
                {after !== undefined && <Link to={{ after: undefined }}>First page</Link>}
                {next !== null && <Link to={{ after: next }}>Next page</Link>}
              </div>
            </>
          )}
        </Answered>
      </Card>
    </>
  );
}
