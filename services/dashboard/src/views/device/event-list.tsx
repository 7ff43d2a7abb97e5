import { type EventJson, MILLISECOND_US, parseTime } from '@fleet-twin/events';
import { useEffect, useMemo, useRef, useState } from 'react';
import { Card } from '../../parts/card';
import { Empty } from '../../parts/states';
import { useZone } from '../../parts/time';
import { amount, counted, milliseconds } from '../../text/numbers';

interface Props {
  readonly events: readonly EventJson[];
  readonly atUs: number | undefined;
  /** Whether the events reach to the twin's time, so that one of them is the last that it has folded. */
  readonly holdsTwin: boolean;
  readonly onSeek: (timeUs: number) => void;
}

const PAGE_LENGTH = 200;
const ENVELOPE = ['device', 'boot', 'seq', 'at', 'type'];

function detailsOf(event: EventJson): string {
  return Object.entries(event)
    .filter(([name]) => !ENVELOPE.includes(name))
    .map(([name, value]) => {
      if (name === 'latencyUs') return `after ${milliseconds((value as number) / MILLISECOND_US)}`;
      if (name === 'labels')
        return Object.entries(value as object)
          .map((pair) => pair.join('='))
          .join(' ');
      if (Array.isArray(value)) return value.join(' ');
      return typeof value === 'number' || name === 'key' ? `${name} ${value as string}` : (value as string);
    })
    .filter(Boolean)
    .join(' · ');
}

/** It shows the page that holds the last event up to `atUs`, until the user turns to another. */
export function EventList({ events, atUs, holdsTwin, onSeek }: Props) {
  const zone = useZone();
  const [family, setFamily] = useState('');
  const [turned, setTurned] = useState<{ page: number; atUs: number | undefined }>();
  const timed = useMemo(
    () => events.map((event) => ({ event, timeUs: parseTime(event.at), family: event.type.split('.')[0]! })),
    [events],
  );
  const families = [...new Set([...timed.map((each) => each.family), family])].filter(Boolean).sort();
  const shown = timed.filter((each) => family === '' || each.family === family);
  const current = shown.findLastIndex(({ timeUs }) => timeUs <= (atUs ?? Infinity));
  const pages = Math.ceil(shown.length / PAGE_LENGTH);
  const page =
    turned && turned.atUs === atUs
      ? Math.min(turned.page, pages - 1)
      : Math.floor(Math.max(0, current) / PAGE_LENGTH);
  const first = page * PAGE_LENGTH;
  const rows = shown.slice(first, first + PAGE_LENGTH);

  const list = useRef<HTMLOListElement>(null);
  useEffect(() => {
    const scroller = list.current;
    if (!scroller) return;
    const row = scroller.querySelector<HTMLElement>('[aria-current]');
    const offset = (row?.offsetTop ?? 0) - scroller.scrollTop;
    if (offset < 0 || offset + (row?.offsetHeight ?? 0) > scroller.clientHeight)
      scroller.scrollTop += offset - scroller.clientHeight / 2;
  }, [atUs, page, family]);

  return (
    <Card
      title="Events"
      note={`${counted(shown.length, 'event')}. Times are in ${zone.name}.`}
      className="events"
      actions={
        <select aria-label="Kind of event" value={family} onChange={({ target }) => setFamily(target.value)}>
          <option value="">All kinds</option>
          {families.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      }
    >
      {shown.length === 0 ? (
        <Empty>It sent nothing of this kind in this range. Zoom out, or choose the whole span.</Empty>
      ) : (
        <ol ref={list} className="plain-list">
          {rows.map(({ event, timeUs }, index) => {
            const [now, before] = [
              zone.parts(timeUs),
              rows[index - 1] && zone.parts(rows[index - 1]!.timeUs),
            ];
            return (
              <li key={`${event.boot}.${event.seq}`}>
                {(now.date !== before?.date || now.zone !== before.zone) && (
                  <p className="day">
                    {now.date} {now.zone}
                  </p>
                )}
                <button
                  aria-current={(holdsTwin && first + index === current) || undefined}
                  title={`Boot ${event.boot}, seq ${event.seq}`}
                  onClick={() => onSeek(timeUs)}
                >
                  <time dateTime={event.at}>{zone.clock(timeUs, 3)}</time>
                  <span>
                    <b>{event.type}</b> <bdi className="soft">{detailsOf(event)}</bdi>
                  </span>
                </button>
              </li>
            );
          })}
        </ol>
      )}
      {pages > 1 && (
        <div className="row">
          <button disabled={page === 0} onClick={() => setTurned({ page: page - 1, atUs })}>
            Earlier
          </button>
          <button disabled={page === pages - 1} onClick={() => setTurned({ page: page + 1, atUs })}>
            Later
          </button>
          <span className="soft">
            {amount(first + 1)} to {amount(first + rows.length)}
          </span>
        </div>
      )}
    </Card>
  );
}
