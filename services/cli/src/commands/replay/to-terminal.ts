import { type EventJson, formatSpeed, parseTime } from '@fleet-twin/events';
import type { EventList } from '@fleet-twin/gateway-service';
import { paced, pagesOf } from '@fleet-twin/resilience';
import stringWidth from 'string-width';
import type { Context } from '../../context';
import { note, warn } from '../../terminal/output';
import { printable } from '../../terminal/printable';
import { streamDocument, streamOut } from '../../terminal/stream-out';
import { counted } from '../../terminal/wording';
import { eventDetails } from '../device';
import { describePlan, type Selected, sharedApi, summarize } from './plan';

const PAGE_EVENTS = 100_000;
const TIME_WIDTH = '2031-03-04T05:06:07.089123Z'.length;
const TYPE_WIDTH = 'network.reasons-changed'.length;
const DEVICE_WIDTH_MAX = 40;

export async function replayToTerminal(
  context: Context,
  fleet: string,
  selected: Selected,
  speed: number,
): Promise<void> {
  const api = await (speed === Infinity ? context.apiFor(fleet) : sharedApi(context, fleet));
  const plan = await summarize(api, fleet, selected);
  const { first, last, warnings } = plan;
  warn(...warnings);
  note(...(plan.events > 0 ? describePlan(plan, speed) : ['No event matches, so there is nothing to play.']));

  let count = 0;
  async function* beats() {
    if (plan.events === 0) return;
    // A fleet that is still being written would never end.
    const query = { ...selected, to: last, order: 'time', limit: PAGE_EVENTS };
    const pages = pagesOf<EventList>((after) => api.get(['fleets', fleet, 'events'], { ...query, after }));
    const pace = { startUs: parseTime(plan.start!), speed };
    for await (const { items } of paced(pages, ({ at }) => parseTime(at), pace, context.signal)) {
      count += items.length;
      if (items.length > 0) yield items;
    }
  }

  if (context.options.json) {
    const fields = () => ({ fleet, first, last, speed: formatSpeed(speed), count, warnings });
    return streamDocument(context, fields, 'events', beats());
  }
  const lineOf = eventLines();
  for await (const events of beats()) await streamOut(events.map(lineOf).join(''), context.signal);
  if (count > 0) note(`Played ${counted(count, 'event')}.`);
}

/** The ids are not known beforehand, so their column widens as longer ones come. */
function eventLines(): (event: EventJson) => string {
  let deviceWidth = 0;
  return (event) => {
    const device = printable(event.device);
    const width = /^[ -~]*$/.test(device) ? device.length : stringWidth(device);
    deviceWidth = Math.max(deviceWidth, Math.min(width, DEVICE_WIDTH_MAX));
    const cells = [
      event.at.padEnd(TIME_WIDTH),
      device + ' '.repeat(Math.max(0, deviceWidth - width)),
      event.type.padEnd(TYPE_WIDTH),
      printable(eventDetails(event)),
    ];
    return `${cells.join('  ').trimEnd()}\n`;
  };
}
