import { InputError, isRecord, quote } from '@fleet-twin/events';
import type { LogContext } from '../log-context';
import { JsonRecordReader } from '../syntax/json-records';
import type { TextSink } from '../syntax/lines';
import { keysOfArrays, Unwrapper } from '../syntax/wrapped-array';
import type { ReadOptions } from '../options';
import { bindRows, formatOfNames } from './bind-rows';
import { findColumns } from './columns';
import { isOwnHeader, isOwnRecord, ownEvent, withOwnKeys } from './own-events';
import { isRipeAtlas, ripeAtlasRows } from './ripe-atlas';
import { rowOf, type RowReader } from './row';

const SHAPES_KEPT_MAX = 256;
const FIELDS_MAX = 1000;
const WRAPPERS_TRIED_MAX = 8;

/** Reads JSON Lines, an array, or the arrays that an object wraps. */
export function jsonLog(sample: string, context: LogContext): TextSink {
  const { tally } = context;
  tally.layout.syntax = 'json';
  const take = recordReader(context);
  const records = new JsonRecordReader((record) =>
    tally.attempt(record.line, () => {
      if ('problem' in record) throw new InputError(record.problem);
      take(record.value);
    }),
  );
  const tried = keysOfArrays(sample).slice(0, WRAPPERS_TRIED_MAX);
  const keys = wrapperKeys(sample, tried, context.options);
  if (keys.length === 0) return records;
  return new Unwrapper((key) => {
    if (tried.includes(key)) return keys.includes(key);
    // Records that are grouped under several keys may have any number of them.
    if (keys.length > 1) return true;
    tally.warnOnce(
      'wrapper',
      () => `only the records under ${keys[0]} were read. Those under ${key} were left out.`,
    );
    return false;
  }, records);
}

function recordReader(context: LogContext): (value: unknown) => void {
  const { tally, options } = context;
  const shapes = new Map<string, RowReader>();
  return (value) => {
    if (!isRecord(value)) throw new InputError(`an event is a JSON object, not ${quote(value)}.`);
    if (options.format === undefined && isOwnRecord(value)) {
      tally.layout.format ??= 'events';
      return tally.add(ownEvent(value, context, 'refused'));
    }
    const { names, cells } = rowOf(value);
    const shape = names.join('\n');
    if (!shapes.has(shape)) {
      const format = options.format ?? (isRipeAtlas(names) ? 'ripe-atlas' : tally.layout.format);
      if (format ? format === 'events' : isOwnHeader(names)) {
        tally.layout.format = 'events';
        return tally.add(ownEvent(withOwnKeys(value), context, 'refused'));
      }
      if (names.length > FIELDS_MAX)
        throw new InputError(`the record has more than the limit of ${FIELDS_MAX} fields.`);
      if (shapes.size === SHAPES_KEPT_MAX) shapes.clear();
      if (format === 'ripe-atlas') tally.layout.format ??= format;
      shapes.set(
        shape,
        format === 'ripe-atlas' ? ripeAtlasRows(names, context) : bindRows(names, [cells], context),
      );
    }
    shapes.get(shape)!(cells);
  };
}

/** Of the file's first object and the arrays of objects in it, the arrays that look most like events, if any do. */
function wrapperKeys(sample: string, keys: readonly string[], options: ReadOptions): string[] {
  if (keys.length === 0) return [];
  const fitOf = (key?: string) => {
    let fit: number | undefined;
    let doubt = 0;
    const records = new JsonRecordReader((record) => {
      // A wrapper whose records are not indented reads as a broken line, and then as those records.
      if ('problem' in record) doubt = key === undefined ? 0.25 : 0;
      else if (isRecord(record.value)) fit ??= rolesIn(record.value, options) - doubt;
    });
    (key === undefined ? records : new Unwrapper((other) => other === key, records)).read(sample, true);
    return fit ?? -1;
  };
  const fits = keys.map(fitOf);
  const best = Math.max(...fits);
  return best > fitOf() ? keys.filter((_, index) => fits[index] === best) : [];
}

function rolesIn(record: Record<string, unknown>, options: ReadOptions): number {
  const { names, cells } = rowOf(record);
  if (isOwnRecord(record) || formatOfNames(names)) return 4;
  const { device, time, status } = findColumns(names.slice(0, FIELDS_MAX), [cells], options);
  // An answer's own "status": "ok" is no device's.
  const isStatus = status !== undefined && options.mapping.words.knows(String(cells[status]));
  return (
    Number(device !== undefined) +
    Number(time !== undefined) +
    (isStatus ? 1 : status === undefined ? 0 : 0.5)
  );
}
