import { parseTime } from '@fleet-twin/events';
import type { Timeline } from '@fleet-twin/gateway-service';
import type { TwinView } from '@fleet-twin/twin';
import { useMemo } from 'react';
import type { Fleet } from '../../api/fleets';
import { usePacedAnswer } from '../../api/paced-answer';
import { Card } from '../../parts/card';
import { Answered, Warnings } from '../../parts/states';
import { Time } from '../../parts/time';
import { TimeInput } from '../../parts/time-input';
import { Link } from '../../place/link';
import { go, timeParam, useTimeParam } from '../../place/place';
import { rangeParams, useRange, zoomTo } from '../../selection/range';
import { RangePicker } from '../../selection/range-picker';
import { amount } from '../../text/numbers';
import { EventList } from './event-list';
import { LaneChart } from './lane-chart';
import { lanesOf } from './lanes';
import { TwinCard } from './twin-card';

const EVENTS_MAX = 10_000;

export function DeviceStory({ fleet, device }: { fleet: Fleet; device: string }) {
  const range = useRange(fleet);
  const atUs = useTimeParam('at');
  // The id goes in the query, as a path cannot hold every id.
  const path = ['fleets', fleet.name, 'devices', '-'];
  const twin = usePacedAnswer<TwinView>(path, { id: device, at: timeParam(atUs) });
  const timeline = usePacedAnswer<Timeline>([...path, 'timeline'], {
    id: device,
    from: timeParam(range.fromUs),
    to: timeParam(range.toUs - 1),
    limit: EVENTS_MAX,
  });
  // It fails if the device had not been seen by then, and the lanes then start empty.
  const startsLate = range.fromUs > parseTime(fleet.first!);
  const before = usePacedAnswer<TwinView>(
    path,
    { id: device, at: timeParam(range.fromUs - 1) },
    { enabled: startsLate },
  );
  const opening = startsLate ? before.data : undefined;

  const events = timeline.data?.events;
  const cutUs = timeline.data?.next ? parseTime(events!.at(-1)!.at) : undefined;
  const { fromUs } = range;
  const toUs = Math.max(fromUs + 1, cutUs ?? range.toUs);
  const lanes = useMemo(
    () => lanesOf(opening, events ?? [], { fromUs, toUs }),
    [opening, events, fromUs, toUs],
  );
  const twinUs = atUs ?? parseTime(fleet.last!);
  const reachUs = Math.ceil((toUs - fromUs) / 3);
  const seek = (timeUs: number) => go({ at: timeParam(timeUs) }, 'replace');
  const back = <Link to={{ device: undefined }}>Find another device</Link>;

  return (
    <>
      <div className="row device-name">
        <h2>
          <bdi>{device}</bdi>
        </h2>
        {back}
      </div>
      <div className="toolbar">
        <RangePicker fleet={fleet} />
        <TimeInput label="Twin at" valueUs={twinUs} onChange={seek} />
        <button disabled={atUs === undefined} onClick={() => go({ at: undefined }, 'replace')}>
          Latest
        </button>
      </div>
      <Answered asked={timeline} loading="Reading the device's events…">
        {({ events: listed, warnings }) => (
          <div className="story">
            <div className="stack">
              <Warnings warnings={warnings} />
              {cutUs !== undefined && (
                <p className="notice">
                  These are its first {amount(EVENTS_MAX)} events in the range, up to <Time at={cutUs} />.{' '}
                  <Link to={rangeParams({ fromUs: Math.min(cutUs, range.toUs - 1), toUs: range.toUs })}>
                    Go on from there
                  </Link>
                </p>
              )}
              {atUs !== undefined && (atUs < fromUs || atUs > toUs) && (
                <p className="notice">
                  The twin's time is outside the lanes and the events.{' '}
                  <Link to={rangeParams({ fromUs: atUs - reachUs, toUs: atUs + reachUs })}>
                    Move them there
                  </Link>
                </p>
              )}
              <LaneChart
                lanes={lanes}
                range={{ fromUs, toUs }}
                atUs={atUs}
                onSeek={seek}
                onZoom={(from, to) => zoomTo(fleet, from, to)}
              />
              <Card
                title="Twin"
                note={
                  atUs === undefined ? (
                    'After its last event'
                  ) : (
                    <>
                      At <Time at={atUs} decimals={3} />
                    </>
                  )
                }
              >
                <Answered asked={twin} loading="Folding its events…">
                  {(view) => <TwinCard twin={view} />}
                </Answered>
              </Card>
            </div>
            <EventList
              events={listed}
              atUs={atUs}
              holdsTwin={fromUs <= twinUs && twinUs <= toUs}
              onSeek={seek}
            />
          </div>
        )}
      </Answered>
    </>
  );
}
