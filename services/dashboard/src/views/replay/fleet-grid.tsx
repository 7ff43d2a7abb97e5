import { sum } from '@fleet-twin/analysis';
import type { GridCell } from '@fleet-twin/gateway-service';
import type { Grid } from '@fleet-twin/history';
import { GRID_LETTERS } from '@fleet-twin/twin';
import { useMutation } from '@tanstack/react-query';
import { useRef } from 'react';
import { useAnswer } from '../../api/answers';
import { ask, type Path } from '../../api/client';
import { usePacedAnswer } from '../../api/paced-answer';
import { CsvButton } from '../../charts/csv-button';
import { Card } from '../../parts/card';
import { Answered, Empty, Problem } from '../../parts/states';
import { Time } from '../../parts/time';
import { useSettled } from '../../parts/use-settled';
import { useWidth } from '../../parts/use-width';
import type { Params } from '../../place/params';
import { go, timeParam, useParams } from '../../place/place';
import { valueInWords } from '../../selection/labels';
import { type Range, rangeParams } from '../../selection/range';
import { amount } from '../../text/numbers';
import { CELL_STATES, STATE_OF_CODE, tally } from './cells';
import { gridLayout } from './grid-layout';
import { GroupCanvas } from './group-canvas';

interface Props {
  readonly fleet: string;
  readonly atUs: number;
  /** The key of a label, or ''. */
  readonly groupBy: string;
  readonly incidentId: string | undefined;
  /** The range on which a device is opened, if that of the URL will not do. */
  readonly deviceRange: Range | undefined;
}

const TITLE = 'The fleet';
const WELL = CELL_STATES.findIndex(({ name }) => name === 'CONNECTED');
const UNSEEN = CELL_STATES.findIndex(({ letters }) => letters === GRID_LETTERS.UNSEEN);
const HOVER_PAUSE_MS = 60;

export function FleetGrid({ fleet, atUs, groupBy, incidentId, deviceRange }: Props) {
  const selection = { groupBy: groupBy || undefined, label: useParams('label') };
  const path = ['fleets', fleet, 'grid'];
  const at = timeParam(atUs);
  const asked = usePacedAnswer<Grid>(path, { ...selection, at, incident: incidentId }, { isFleeting: true });
  const opening = useMutation({
    mutationFn: (cell: number) => ask<GridCell>([...path, 'cells', String(cell)], { query: selection }),
  });
  const frame = useRef<HTMLDivElement>(null);
  const width = useWidth(frame);

  let first = 0;
  const groups = (asked.data?.groups ?? [])
    .filter(({ cells }) => cells !== '')
    .map(({ value, cells }) => ({
      name: value === null ? 'The smallest groups' : groupBy ? valueInWords(groupBy, value) : 'All devices',
      cells,
      counts: tally(cells),
      first: (first += cells.length) - cells.length,
    }));
  const layout = gridLayout(
    groups.map(({ cells }) => cells.length),
    width,
    devicePixelRatio,
  );
  // Tiles of a row are as high as the largest, so like goes with like.
  if (layout.tiles > 1) groups.sort((a, b) => b.cells.length - a.cells.length);
  const totals = CELL_STATES.map((_, state) => sum(groups.map(({ counts }) => counts[state]!)));
  const rows = () => [
    ['at', groupBy || 'group', ...CELL_STATES.map(({ name }) => name)],
    ...groups.map(({ name, counts }) => [asked.data!.at, name, ...counts]),
  ];

  return (
    <Card
      title={TITLE}
      note={
        asked.data?.at && (
          <>
            At <Time at={asked.data.at} />.{' '}
            {layout.tiles > 1 && 'Each group counts the connected among those seen. '}Click a device for its
            story.
          </>
        )
      }
      actions={<CsvButton title={TITLE} rows={rows} />}
    >
      <div ref={frame}>
        <Answered asked={asked} loading="Reading every device's state…">
          {() => (
            <>
              {groups.length === 0 && <Empty>No device has these labels. Remove a filter.</Empty>}
              <ul
                className={`legend plain-list ${layout.tiles > 1 ? 'above' : 'below'}`}
                aria-label="Devices by state"
              >
                {CELL_STATES.map(
                  ({ name, colour }, state) =>
                    totals[state]! > 0 && (
                      <li key={name} className="named">
                        <i className={`swatch ${colour}`} />
                        {name} <b>{amount(totals[state]!)}</b>
                      </li>
                    ),
                )}
              </ul>
              <div
                className="groups"
                style={{ gridTemplateColumns: `repeat(${layout.tiles}, minmax(0, 1fr))` }}
              >
                {groups.map(({ name, cells, counts, first: offset }) => (
                  <div key={offset}>
                    <p className="group-name">
                      <bdi title={name}>{name}</bdi>
                      <span className="soft">
                        {amount(counts[WELL]!)} of {amount(cells.length - counts[UNSEEN]!)}
                        {layout.tiles === 1 && ' connected'}
                      </span>
                    </p>
                    <GroupCanvas
                      label={name}
                      cells={cells}
                      layout={layout}
                      tip={(cell) => (
                        <CellTip
                          path={path}
                          cell={offset + cell}
                          selection={selection}
                          code={cells.charCodeAt(cell)}
                        />
                      )}
                      onOpen={(cell) =>
                        opening.mutate(offset + cell, {
                          onSuccess: ({ device }) =>
                            go({ view: 'device', device, at, ...(deviceRange && rangeParams(deviceRange)) }),
                        })
                      }
                    />
                  </div>
                ))}
              </div>
            </>
          )}
        </Answered>
      </div>
      {opening.error && <Problem error={opening.error} />}
    </Card>
  );
}

function CellTip({
  path,
  cell,
  selection,
  code,
}: {
  path: Path;
  cell: number;
  selection: Params;
  code: number;
}) {
  const enabled = useSettled(cell, HOVER_PAUSE_MS) === cell;
  const device = useAnswer<GridCell>([...path, 'cells', String(cell)], selection, {
    enabled,
    isFleeting: true,
  }).data?.device;
  const { name, colour } = CELL_STATES[STATE_OF_CODE[code]!]!;
  return (
    <>
      <bdi>{device ?? '…'}</bdi>
      <p className="named">
        <i className={`swatch ${colour}`} />
        {name}
      </p>
    </>
  );
}
