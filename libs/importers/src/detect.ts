import { InputError } from '@fleet-twin/events';
import { refuseNoise, refuseTar } from './bytes/signatures';
import type { LogContext } from './log-context';
import { isMicrovisorLine, microvisorLog } from './logs/microvisor';
import { isMosquittoLine, mosquittoLog } from './logs/mosquitto';
import { jsonLog } from './records/json-log';
import { tableLog } from './records/table-log';
import { namedTable, regularTable } from './records/table-shape';
import { linesOf, type TextSink } from './syntax/lines';

const JSON_START = /^\s*(?:\{\s*(?:"|$)|\[\s*(?:[[{"]|$))/;

/**
 * The reader for a log that starts with `sample`. Unless it `mustDecide`, it goes only by sure signs, and returns
 * undefined if there are none yet.
 */
export function readerFor(sample: string, context: LogContext, mustDecide: boolean): TextSink | undefined {
  const { file, options } = context;
  refuseTar(file, sample);
  if (options.format === 'mosquitto') return mosquittoLog(context);
  if (options.format === 'microvisor') return microvisorLog(context);
  if (options.syntax === 'json') return jsonLog(sample, context);

  const lines = linesOf(sample);
  const mayBeJson = options.syntax !== 'csv';
  const isJson = mayBeJson && JSON_START.test(lines.find((line) => line.trim() !== '') ?? '');
  const named = isJson ? undefined : namedTable(sample, options);
  if (!options.format && !options.syntax) {
    // Below a header, the words of a log are only quoted in a cell.
    const above = lines.slice(0, named?.line);
    if (above.some(isMosquittoLine)) return mosquittoLog(context);
    if (above.some((line) => isMicrovisorLine(line, options.device !== undefined)))
      return microvisorLog(context);
  }
  if (named && (named.samples.length > 0 || mustDecide)) return tableLog(named, context);
  if (isJson) return jsonLog(sample, context);
  if (!mustDecide) return undefined;

  if (mayBeJson && lines.some((line) => JSON_START.test(line))) return jsonLog(sample, context);
  refuseNoise(file, sample);
  const table = regularTable(sample);
  if (table) return tableLog(table, context);
  if (mayBeJson) return jsonLog(sample, context);
  throw new InputError(`${file}: is not a table with commas, semicolons, tabs or bars between its cells.`);
}
