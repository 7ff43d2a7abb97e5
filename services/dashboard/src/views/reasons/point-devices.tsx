import { roughly } from '@fleet-twin/analysis';
import type { TrendDevices } from '@fleet-twin/history';
import { useState } from 'react';
import { useAnswer } from '../../api/answers';
import { LabelChips } from '../../parts/labels';
import { Answered, Empty } from '../../parts/states';
import { Table } from '../../parts/table';
import { useZone } from '../../parts/time';
import { Link } from '../../place/link';
import type { Params } from '../../place/params';
import { go, timeParam, useParam, useParams } from '../../place/place';
import type { Range } from '../../selection/range';
import { amount, counted } from '../../text/numbers';
import type { Kind } from './kinds';

interface Choice {
  readonly name: string;
  readonly state: string;
  readonly group?: string;
  readonly value: number;
}

interface Props {
  readonly fleet: string;
  readonly kind: Kind;
  readonly point: Range;
  readonly groupBy: string;
  /** The series that have a value at the point. */
  readonly choices: readonly Choice[];
}

const PAGE_LENGTH = 10;

/** The devices behind one point of a trend. */
export function PointDevices({ fleet, kind, point, groupBy, choices }: Props) {
  const [state, group, filters] = [useParam('name'), useParam('group'), useParams('label')];
  const chosen = choices.find((each) => each.state === state && each.group === group) ?? choices[0];
  const query = chosen && {
    by: kind.by,
    name: chosen.state,
    from: timeParam(point.fromUs),
    to: timeParam(point.toUs),
    label: chosen.group === undefined ? filters : [...filters, `${groupBy}=${chosen.group}`],
  };
  const close = () => go({ pick: undefined, point: undefined, name: undefined, group: undefined }, 'replace');
  return (
    <div className="stack point">
      <div className="card-head">
        <h3>{useZone().span(point.fromUs, point.toUs)}</h3>
        <div className="row">
          <Link to={{ view: 'replay', at: timeParam(point.fromUs) }}>Replay this moment</Link>
          <button className="quiet" onClick={close}>
            Close
          </button>
        </div>
      </div>
      <div className="row">
        {choices.map((choice) => (
          <button
            key={choice.name}
            aria-pressed={choice === chosen}
            onClick={() => go({ name: choice.state, group: choice.group }, 'replace')}
          >
            <bdi>{choice.name}</bdi> <b>{amount(choice.value)}</b>
            {kind.isHeld && <span className="soft">on average</span>}
          </button>
        ))}
      </div>
      {chosen && kind.meanings && <p className="soft">{kind.meanings[chosen.state]}</p>}
      {query ? (
        <DevicePages key={JSON.stringify(query)} fleet={fleet} query={query} isHeld={kind.isHeld} />
      ) : (
        <Empty>Nothing happened at this point. Pick another.</Empty>
      )}
    </div>
  );
}

function DevicePages({ fleet, query, isHeld }: { fleet: string; query: Params; isHeld: boolean }) {
  const [cursors, setCursors] = useState<readonly string[]>([]);
  const asked = useAnswer<TrendDevices>(['fleets', fleet, 'trends', 'devices'], {
    ...query,
    limit: PAGE_LENGTH,
    after: cursors.at(-1),
  });
  const first = cursors.length * PAGE_LENGTH;
  return (
    <Answered asked={asked} loading="Finding the devices…">
      {({ total, devices, next }) => (
        <>
          <Table
            label="Devices behind the point"
            rows={devices}
            columns={[
              {
                name: 'Device',
                cell: ({ device, at }) => (
                  <Link to={{ view: 'device', device, at }}>
                    <bdi>{device}</bdi>
                  </Link>
                ),
              },
              {
                name: isHeld ? 'Held for' : 'Times',
                isNumber: true,
                cell: ({ value }) => (isHeld ? roughly(value) : amount(value)),
              },
              { name: 'Labels', cell: ({ labels }) => <LabelChips labels={labels} /> },
            ]}
          />
          <div className="row">
            <button disabled={cursors.length === 0} onClick={() => setCursors(cursors.slice(0, -1))}>
              Previous
            </button>
            <button
              disabled={next === null || asked.isPlaceholderData}
              onClick={() => setCursors([...cursors, next!])}
            >
              Next
            </button>
            <span className="soft" role="status">
              {amount(Math.min(first + 1, total))} to {amount(first + devices.length)} of{' '}
              {counted(total, 'device')}
            </span>
          </div>
        </>
      )}
    </Answered>
  );
}
