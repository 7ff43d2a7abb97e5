import { InputError } from '@fleet-twin/events';
import type { LogContext } from '../log-context';
import { LineReader, type TextSink } from '../syntax/lines';
import { timeShapeOf } from '../time/time-reader';
import { BrokerClients } from './mosquitto-clients';
import { ABOUT_CONNECTIONS, brokerMessageOf, MESSAGE_LENGTH_MAX } from './mosquitto-messages';
import { type Carried, withoutPrefixes } from './prefixes';

/** Nearly all of a verbose log is about packets, and is passed over by this alone. */
const MAY_MATTER = /(?:[Cc]lient|bridge|version)\s/;
const SIGN_OF_BROKER =
  /^(?:New connection from \S+ on port \d|Opening ipv[46] listen socket|(?:Sending|Received) P[A-Z]{4,7} )/;
/** What the broker calls a connection that never said who it was. */
const NOBODY = new Set(['<unknown>', '(null)']);
const SHAPES = ['zoned', 'local', 'yearless', undefined];

function isFromBroker({ program, stamps }: Carried): boolean {
  return program === undefined || stamps.length > 1 || /mosq|mqtt|broker|docker|^[\da-f]{12}$/i.test(program);
}

export function isMosquittoLine(line: string): boolean {
  if (!/client\s|mosquitto| port |Sending|Received/i.test(line)) return false;
  const carried = withoutPrefixes(line);
  const { message, program } = carried;
  return (
    program === 'mosquitto' ||
    (isFromBroker(carried) && (SIGN_OF_BROKER.test(message) || !!brokerMessageOf(message)))
  );
}

export function mosquittoLog({ tally, times, shared }: LogContext): TextSink {
  Object.assign(tally.layout, { format: 'mosquitto', syntax: 'text' });
  const clients = new BrokerClients(tally, shared.brokerHandover);

  const changes = (text: string) => {
    const carried = MAY_MATTER.test(text) ? withoutPrefixes(text) : undefined;
    if (!carried || !isFromBroker(carried)) return false;
    const message = brokerMessageOf(carried.message);
    if (!message) return refuseDamaged(carried.message);
    if ('client' in message && NOBODY.has(message.client)) return false;
    return clients.take(message, times.read(bestStamp(carried.stamps)), carried.source);
  };

  const lines = new LineReader(({ line, text }) => {
    if (text.trim() !== '') tally.attempt(line, () => changes(text) || tally.skipped++);
  });
  return {
    read(text, last) {
      lines.read(text, last);
      if (last) clients.end();
    },
  };
}

/** The one that leaves least to assume. Of equals, the broker's own, which is the same in every copy of the log. */
function bestStamp(stamps: readonly string[]): string {
  if (stamps.length === 0)
    throw new InputError('the line has no time. Set log_timestamp to true in mosquitto.conf.');
  const doubt = (stamp: string) => SHAPES.indexOf(timeShapeOf(stamp));
  return stamps.reduce((best, stamp) => (doubt(stamp) <= doubt(best) ? stamp : best));
}

/** A line that tells of a connection must not pass for one that does not. */
function refuseDamaged(text: string): false {
  if (text.length > MESSAGE_LENGTH_MAX && ABOUT_CONNECTIONS.test(text))
    throw new InputError(`the message is longer than the limit of ${MESSAGE_LENGTH_MAX} characters.`);
  if (text.startsWith('New client connected'))
    throw new InputError('the line is cut short, or names no client.');
  const start = text
    .slice(0, MESSAGE_LENGTH_MAX)
    .search(/(?<=: )(?:New client connected|Client|Socket error) /);
  if (start > 0 && brokerMessageOf(text.slice(start)))
    throw new InputError('what stands before the message is no time, nor a prefix of syslog or Docker.');
  return false;
}
