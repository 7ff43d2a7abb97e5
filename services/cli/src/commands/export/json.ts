import type { Encoder } from './table';

export const encodeJsonLines: Encoder = async function* (_, pages) {
  for await (const rows of pages) yield rows.map((row) => `${JSON.stringify(row)}\n`).join('');
};

export const encodeJsonArray: Encoder = async function* (_, pages) {
  let count = 0;
  for await (const rows of pages)
    yield rows.map((row) => `${count++ > 0 ? ',' : '['}\n  ${JSON.stringify(row)}`).join('');
  yield count > 0 ? '\n]\n' : '[]\n';
};
