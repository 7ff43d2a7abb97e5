import { type IncidentDetail, roughly } from '@fleet-twin/analysis';
import { Card } from '../../parts/card';
import { LabelChips } from '../../parts/labels';
import { Table } from '../../parts/table';
import { Time } from '../../parts/time';
import { Link } from '../../place/link';
import { type Range, rangeParams } from '../../selection/range';
import { amount } from '../../text/numbers';

export function DevicesHit({
  incident: { hit, devices },
  range,
}: {
  incident: IncidentDetail;
  range: Range;
}) {
  return (
    <Card
      title="Hit hardest"
      note={`${amount(hit.length)} of ${amount(devices)}: those that are not back, then by time lost`}
    >
      <Table
        label="Devices hit hardest"
        rows={hit}
        columns={[
          {
            name: 'Device',
            cell: ({ device, start }) => (
              <Link to={{ view: 'device', device, at: start, ...rangeParams(range) }}>
                <bdi>{device}</bdi>
              </Link>
            ),
          },
          { name: 'From', cell: ({ start }) => <Time at={start} /> },
          { name: 'Back', cell: ({ back }) => (back === null ? 'Not yet' : <Time at={back} />) },
          { name: 'Lost', isNumber: true, cell: ({ secondsLost }) => roughly(secondsLost) },
          { name: 'Cause', cell: ({ cause }) => cause },
          { name: 'Labels', cell: ({ labels }) => <LabelChips labels={labels} /> },
        ]}
      />
    </Card>
  );
}
