import { type Comparison, estimateText, headlinesOf } from '@fleet-twin/analysis';
import { Table } from '../../parts/table';

/** The fitted scenario and its reruns, side by side. Capacity has their other metrics. */
export function RerunTable({ comparison: { variants, seeds } }: { comparison: Comparison }) {
  const rows = headlinesOf(variants).filter(({ metric }) =>
    /^recovery\.|\.(load\.peak|rejected)$/.test(metric),
  );
  return (
    <>
      <Table
        label="The fit and the reruns"
        rows={rows}
        columns={[
          { name: 'Metric', cell: ({ name }) => name },
          ...variants.map((variant) => ({
            name: variant.name,
            isNumber: true,
            cell: ({ metric }: (typeof rows)[number]) => estimateText(variant, metric),
          })),
        ]}
      />
      <small className="soft">
        Means of {seeds.length} runs, with their 95% intervals. These times count from the end of the fitted
        fault, not from the start of the incident.
      </small>
    </>
  );
}
