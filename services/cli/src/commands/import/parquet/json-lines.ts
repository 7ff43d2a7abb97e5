import { InputError } from '@fleet-twin/events';
import { messageOf } from '@fleet-twin/resilience';
import type { AsyncBuffer, SchemaElement } from 'hyparquet';
import type { FileHandle } from 'node:fs/promises';
import { setImmediate } from 'node:timers/promises';
import { loadCompressors, PARSERS, textOf } from './decoding';

const CHUNK_ROWS = 2000;

/** A Parquet file's rows, a line each. It holds one row group at a time. */
export async function* jsonLinesOf(
  name: string,
  handle: FileHandle,
): AsyncGenerator<{ bytes: Uint8Array; share: number }> {
  const { parquetMetadataAsync, parquetRead, parquetSchema } = await import('hyparquet');
  const options = { file: await bufferOf(handle), compressors: await loadCompressors(), parsers: PARSERS };
  const unreadable = (error: unknown): never => {
    throw new InputError(
      `${name}: cannot be read as Parquet, and may be damaged or cut short (${messageOf(error)}).`,
    );
  };
  const metadata = await parquetMetadataAsync(options.file).catch(unreadable);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const isOwn = ['boot', 'seq', 'type'].every((key) => elements.some((element) => element.name === key));

  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rows = Number(group.num_rows);
    const columns = new Map(
      elements.map((element) => [
        element.name,
        { field: fieldWriter(element, isOwn), values: [] as unknown[] },
      ]),
    );
    await parquetRead({
      ...{ ...options, metadata, rowStart, rowEnd: rowStart + rows },
      onChunk: ({ columnName, columnData, rowStart: first }) => {
        const { values } = columns.get(columnName)!;
        for (let index = 0; index < columnData.length; index++)
          values[first - rowStart + index] = columnData[index];
      },
    }).catch(unreadable);
    for (let row = 0; row < rows;) {
      let text = '';
      for (const end = Math.min(rows, row + CHUNK_ROWS); row < end; row++) {
        let fields = '';
        for (const { field, values } of columns.values()) fields += field(values[row] ?? null);
        text += `{${fields.slice(1)}}\n`;
      }
      yield { bytes: Buffer.from(text), share: (rowStart + row) / Number(metadata.num_rows) };
      await setImmediate();
    }
    rowStart += rows;
  }
}

/** Writes `,"name":value`. An event of ours has only the fields of its type, and its labels as JSON text. */
function fieldWriter(
  { name, logical_type: type }: SchemaElement,
  isOwn: boolean,
): (value: unknown) => string {
  const key = `,${JSON.stringify(name)}:`;
  const lacksZone = type?.type === 'TIMESTAMP' && !type.isAdjustedToUTC;
  return (value) => {
    if (value === null && isOwn) return '';
    if (typeof value !== 'string') return key + JSON.stringify(value, (_, inner: unknown) => plain(inner));
    if (isOwn && name === 'labels') return key + JSON.stringify(parsedIfJson(value));
    return key + JSON.stringify(lacksZone ? value.replace(/Z$/, '') : value);
  };
}

function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return value instanceof Uint8Array ? textOf(value) : value;
}

function parsedIfJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

async function bufferOf(handle: FileHandle): Promise<AsyncBuffer> {
  const { size } = await handle.stat();
  return {
    byteLength: size,
    async slice(start, end = size) {
      if (start < 0 || end > size) throw new Error('it points beyond its own end');
      const bytes = new Uint8Array(end - start);
      await handle.read(bytes, 0, bytes.length, start);
      return bytes.buffer;
    },
  };
}
