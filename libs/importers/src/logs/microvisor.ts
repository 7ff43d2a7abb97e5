import { InputError } from '@fleet-twin/events';
import type { LogContext } from '../log-context';
import { LineReader, type TextSink } from '../syntax/lines';
import { SerialDevice } from './microvisor-device';
import { SerialEvents } from './microvisor-events';
import { serialMessageOf } from './microvisor-messages';
import { visibleText } from './visible-text';

/** The host's own stamp, as minicom, tio or the Arduino monitor add it, and the noise of a line that is reset. */
const CAPTURED = /^(?:\[[\d :.T+-]{8,35}\]\s*|[\d:.]{8,15} -> )?(?:[^ -~]{1,32}\s*)?/;
const LINE = /^(?:(\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:[.,]\d+)?Z?)\s+)?(\[(?:DEBUG|ERROR)\])?/i;

/** A line with neither a stamp nor a tag goes on with the message before it. */
function partsOf(
  line: string,
): { stamp: string | undefined; tag: string | undefined; message: string } | undefined {
  const text = visibleText(line).replace(CAPTURED, '');
  const [start, stamp, tag] = LINE.exec(text)!;
  return start === '' ? undefined : { stamp, tag, message: text.slice(start.length) };
}

/** Many programs tag their lines in this way, so that alone counts only where the user has named a device. */
export function isMicrovisorLine(line: string, hasDevice: boolean): boolean {
  const parts = partsOf(line);
  return !!parts && (!!serialMessageOf(parts.message) || (hasDevice && !!parts.stamp && !!parts.tag));
}

export function microvisorLog({ file, options, tally, times }: LogContext): TextSink {
  if (options.device === undefined)
    throw new InputError(
      `${file}: is a Microvisor serial log, whose lines name no device. Give its id with --device.`,
    );
  Object.assign(tally.layout, { format: 'microvisor', syntax: 'text' });
  const events = new SerialEvents(options.device, tally);
  let facts = 0;
  const device = new SerialDevice((fact, atUs, labels) => {
    facts++;
    events.add(fact, atUs, labels);
  });

  const take = (text: string) => {
    const parts = partsOf(text);
    const atUs =
      parts?.stamp === undefined || parts.stamp.startsWith('1970')
        ? undefined
        : times.read(parts.stamp, 'utc');
    if (atUs !== undefined) events.noteTime(atUs);
    const message = parts && serialMessageOf(parts.message);
    const before = facts;
    if (message) device.take(message, atUs);
    if (facts === before && message?.kind !== 'configAnswered') tally.skipped++;
  };
  const lines = new LineReader(
    ({ line, text }) => text.trim() !== '' && tally.attempt(line, () => take(text)),
  );
  return {
    read(text, last) {
      lines.read(text, last);
      if (!last) return;
      tally.attempt(tally.line, () => device.end());
      events.end();
    },
  };
}
