import type { Labels, NetworkStatus } from '@fleet-twin/events';
import { type Reading, reasonInWords, type Rejection } from '@fleet-twin/importers';
import { Figure, Figures } from '../../../parts/figures';
import { LabelChips } from '../../../parts/labels';
import { Problem, Warnings } from '../../../parts/states';
import { StatusName } from '../../../parts/status';
import { type Column, Table } from '../../../parts/table';
import { Time } from '../../../parts/time';
import { amount, counted } from '../../../text/numbers';
import { ReadingFacts } from './reading-facts';
import { eventsIn, type Outcome } from './send-log';

interface Sample {
  readonly device: string;
  readonly at: string;
  readonly type: string;
  readonly status?: NetworkStatus;
  readonly cause?: string;
  readonly labels?: Labels;
}

const SAMPLE_COLUMNS: Column<Sample>[] = [
  { name: 'Time', cell: ({ at }) => <Time at={at} /> },
  { name: 'Device', cell: ({ device }) => <bdi>{device}</bdi> },
  {
    name: 'Event',
    cell: ({ type, status }) => (type === 'network.status-changed' ? <StatusName status={status!} /> : type),
  },
  { name: 'Cause', cell: ({ cause }) => <bdi>{cause}</bdi> },
  { name: 'Labels', cell: ({ labels = {} }) => <LabelChips labels={labels} /> },
];
const REJECTION_COLUMNS: Column<Rejection>[] = [
  { name: 'Line', cell: ({ line }) => amount(line), isNumber: true },
  { name: 'Why', cell: reasonInWords },
];

export function FilePreview({
  outcome,
  command,
  isOpen,
}: {
  outcome: Outcome;
  command: string;
  isOpen: boolean;
}) {
  const { file, report, problem, needsCommand } = outcome;
  const events = eventsIn(outcome);
  const gist = [
    events > 0 ? counted(events, 'event') : 'nothing to import',
    report?.rejected && `${amount(report.rejected)} rejected`,
    report?.warnings.length && counted(report.warnings.length, 'warning'),
  ];
  return (
    <details className="file-preview" open={isOpen || problem !== undefined}>
      <summary>
        <bdi>{file.name}</bdi> <span className="soft">{gist.filter(Boolean).join(', ')}</span>
      </summary>
      <div className="stack">
        {problem !== undefined && <Problem error={new Error(problem)} />}
        {needsCommand && (
          <>
            <p>The command takes it. Run this where you started the server, with the path of the file:</p>
            <code className="import-command">{command}</code>
          </>
        )}
        <Warnings warnings={report?.warnings} />
        {report?.reading && <Read name={file.name} reading={report.reading} rejections={report.rejections} />}
      </div>
    </details>
  );
}

function Read({ name, reading, rejections }: { name: string; reading: Reading; rejections: Rejection[] }) {
  const samples = reading.firstEvents as unknown as Sample[];
  return (
    <>
      <Figures>
        <Figure name="Events">{amount(reading.events)}</Figure>
        <Figure name="Devices">{amount(reading.devices)}</Figure>
        <Figure name="Skipped">{amount(reading.skipped)}</Figure>
        <Figure name="Rejected">{amount(reading.rejected)}</Figure>
      </Figures>
      <ReadingFacts reading={reading} />
      {samples.length > 0 && (
        <>
          <h3>First events</h3>
          <Table label={`First events of ${name}`} columns={SAMPLE_COLUMNS} rows={samples} />
        </>
      )}
      {rejections.length > 0 && (
        <div className="stack rejections">
          <h3>Rejected lines{reading.rejected > rejections.length && `: the first ${rejections.length}`}</h3>
          <Table label={`Rejected lines of ${name}`} columns={REJECTION_COLUMNS} rows={rejections} />
        </div>
      )}
    </>
  );
}
