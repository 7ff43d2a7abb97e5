import { FORMAT_CHOICES } from '@fleet-twin/importers';
import type { Command } from 'commander';
import type { WithContext } from '../../options';
import { importLogs, type ImportOptions } from './import';

const repeated = (value: string, earlier: string[] = []) => [...earlier, value];

const EXAMPLES = `
Examples:
  fleet-twin import mosquitto.log mosquitto.log.1.gz --fleet night
  fleet-twin import outage.csv --dry-run
  fleet-twin import outage.csv --fleet night --map 'device=Serial No,lost=NOK' --timezone Europe/Berlin
  fleet-twin import serial.log --fleet bench --device pump-7`;

export function addImportCommand(program: Command, withContext: WithContext): void {
  program
    .command('import')
    .description('add the events of logs to a fleet')
    .argument(
      '<files...>',
      'fleet-twin events, RIPE Atlas or AWS IoT events, Mosquitto or Microvisor logs, or any CSV, JSON or Parquet with a device, a time and a status. They may be gzipped, or in a directory; - is standard input',
    )
    .option('--fleet <name>', 'made if it is new')
    .option('--dry-run', 'show how the files would be read, and store nothing')
    .option('--format <name>', `instead of detecting it: ${FORMAT_CHOICES.join(', ')}`)
    .option(
      '--map <pairs>',
      'columns (device=, time=, date=, status=, cause=, labels=, ignore=) and status words (connected=, lost=, planned=, skip=) (repeatable)',
      repeated,
    )
    .option('--device <id>', 'the device of a log that names none')
    .option('--timezone <zone>', 'of times without a zone, such as Europe/Berlin, +02:00 or UTC')
    .option('--date-order <order>', 'dmy, mdy or ymd, for dates such as 03/04/2031')
    .option('--year <year>', 'of the first line, where times have no year')
    .option('--label <key=value>', 'add this label to every device (repeatable)', repeated)
    .option('--strict', 'exit 2 if any record is rejected (the good ones are still kept)')
    .addHelpText('after', EXAMPLES)
    .action((files: string[], options: ImportOptions) =>
      withContext((context) => importLogs(context, files, options)),
    );
}
