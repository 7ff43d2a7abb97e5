import { parseTime } from '@fleet-twin/events';
import type { SchemaElement } from 'hyparquet-writer';
import { version } from '../../installation';
import type { ColumnType, Encoder, Row } from './table';

const GROUP_ROWS = 50_000;

type Element = Omit<SchemaElement, 'name'>;
const TEXT: Element = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };

const TYPES: Record<
  ColumnType,
  { element: Element; inner?: SchemaElement[]; store?: (value: never) => unknown }
> = {
  text: { element: TEXT },
  integer: { element: { type: 'INT64' }, store: BigInt },
  number: { element: { type: 'DOUBLE' } },
  time: {
    element: {
      type: 'INT64',
      converted_type: 'TIMESTAMP_MICROS',
      logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MICROS' },
    },
    store: (time: string) => BigInt(parseTime(time)),
  },
  names: {
    element: { converted_type: 'LIST', logical_type: { type: 'LIST' }, num_children: 1 },
    inner: [
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
      { name: 'element', repetition_type: 'REQUIRED', ...TEXT },
    ],
  },
  // Not a map: several readers cannot tell an empty one, which clears a device's labels, from none.
  labels: { element: TEXT, store: JSON.stringify },
};

export const encodeParquet: Encoder = async function* (columns, pages) {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const types = Object.entries(columns).map(([name, type]) => ({ name, ...TYPES[type] }));
  const schema: SchemaElement[] = [
    { name: 'schema', num_children: types.length },
    ...types.flatMap(({ name, element, inner = [] }) => [
      { name, repetition_type: 'OPTIONAL' as const, ...element },
      ...inner,
    ]),
  ];
  const bytes = new ByteWriter();
  const writer = new ParquetWriter({ writer: bytes, schema, createdBy: `fleet-twin version ${version()}` });
  const drain = () => {
    const chunk = bytes.getBytes().slice();
    bytes.index = 0;
    return chunk;
  };
  const writeGroup = (rows: readonly Row[]) => {
    const columnData = types.map(({ name, store = (value) => value }) => ({
      name,
      data: rows.map(({ [name]: value = null }) => (value === null ? null : store(value as never))),
    }));
    return writer.write({ columnData, rowGroupSize: GROUP_ROWS });
  };

  let held: Row[] = [];
  for await (const rows of pages) {
    for (held = held.concat(rows); held.length >= GROUP_ROWS; yield drain())
      await writeGroup(held.splice(0, GROUP_ROWS));
  }
  await writeGroup(held);
  await writer.finish();
  yield drain();
};
