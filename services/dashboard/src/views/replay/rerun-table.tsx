import { type Comparison, comparisonAccount } from '@fleet-twin/analysis';
import { Table } from '../../parts/table';

/** The fitted scenario and its reruns, side by side. */
export function RerunTable({ comparison }: { comparison: Comparison }) {
  const { rows, notes } = comparisonAccount(comparison);
  return (
    <>
      <Table
        label="The fit and the reruns"
        rows={rows}
        columns={['Metric', ...comparison.variants.map(({ name }) => name)].map((name, index) => ({
          name,
          isNumber: index > 0,
          cell: (row: readonly string[]) => row[index],
        }))}
      />
      <small className="soft">{notes.join(' ')}</small>
    </>
  );
}
