import type { IncidentDetail } from '@fleet-twin/analysis';
import type { Cautioned } from '@fleet-twin/gateway-service';
import { Readable } from 'node:stream';
import { urlOf } from '../../connection/api';
import type { Context } from '../../context';
import { warn } from '../../terminal/output';
import { writeWholeFile } from '../export/whole-file';
import type { SearchOptions } from './list';
import { incidentPath } from './show';

export interface ReportOptions extends SearchOptions {
  readonly out?: string;
}

export async function report(
  context: Context,
  fleet: string,
  name: string,
  { from, to, label, limit, out }: ReportOptions,
): Promise<void> {
  const api = await context.apiFor(fleet);
  const search = { from, to, label };
  const { id, warnings } = await api.get<IncidentDetail & Cautioned>(incidentPath(fleet, name), {
    ...search,
    limit: 1,
  });
  const page = await api.text(urlOf([...incidentPath(fleet, id), 'report'], { ...search, limit }));
  warn(...warnings);
  const file = out ?? (context.options.json || process.stdout.isTTY ? `${id}.html` : '-');
  if (file === '-') {
    if (context.options.json) context.answer({ fleet, incident: id, html: page }, () => []);
    else process.stdout.write(page);
    return;
  }
  const bytes = await writeWholeFile(file, Readable.from([page]));
  context.answer({ fleet, incident: id, file, bytes }, () => [`Wrote ${file}`]);
}
