import { download } from '../parts/download';
import { useParam } from '../place/place';
import { type Cell, csvOf } from './csv';

/** Saves the data of the chart with this title. */
export function CsvButton({ title, rows }: { title: string; rows: () => readonly (readonly Cell[])[] }) {
  const fleet = useParam('fleet') ?? '';
  const name = `${fleet} ${title}`
    .trim()
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, '-');
  return (
    <button
      type="button"
      className="quiet"
      aria-label={`CSV of ${title}`}
      onClick={() => download(`${name}.csv`, csvOf(rows()))}
    >
      CSV
    </button>
  );
}
