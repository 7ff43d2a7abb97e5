import type { Command } from 'commander';
import { label, type WithContext } from '../../options';
import { reportOption } from '../capacity/report-file';
import { fit, type FitOptions } from './fit';
import { listIncidents, type SearchOptions } from './list';
import { report, type ReportOptions } from './report';
import { showIncident } from './show';

const INCIDENT = 'its id or rank, as incidents lists them';

export function addIncidentCommands(program: Command, withContext: WithContext): void {
  const command = (name: string, description: string) =>
    program
      .command(name)
      .description(description)
      .argument('<fleet>')
      .option('--from <time>', 'only incidents that had not ended by then')
      .option('--to <time>', 'only incidents that began before then')
      .addOption(label());

  command('incidents', 'find outages, storms, flapping, failures, crash loops and silences, or show one')
    .argument('[incident]', INCIDENT)
    .option('--limit <n>', 'how many incidents, or devices of one, to list')
    .action((fleet: string, incident: string | undefined, options: SearchOptions) =>
      withContext((context) =>
        incident === undefined
          ? listIncidents(context, fleet, options)
          : showIncident(context, fleet, incident, options),
      ),
    );

  command('report', 'write an incident as one HTML page with charts')
    .argument('<incident>', INCIDENT)
    .option(
      '-o, --out <file>',
      'by default standard output, or in a terminal a file named after the incident',
    )
    .option('--limit <n>', 'how many of its devices to list (default: 25)')
    .action((fleet: string, incident: string, options: ReportOptions) =>
      withContext((context) => report(context, fleet, incident, options)),
    );

  command('fit', 'turn an incident into a scenario file, to ask what would have helped')
    .argument('<incident>', INCIDENT)
    .option(
      '-o, --out <file>',
      'by default standard output, or in a terminal a file named after the incident',
    )
    .option(
      '--mechanism <name>',
      'what sets the pace of the recovery, if you know: backoff, capacity or delay',
    )
    .addOption(reportOption())
    .action((fleet: string, incident: string, options: FitOptions) =>
      withContext((context) => fit(context, fleet, incident, options)),
    );
}
