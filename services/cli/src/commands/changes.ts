import { InputError } from '@fleet-twin/events';
import type { Cautioned } from '@fleet-twin/gateway-service';
import type { Diff, Standing } from '@fleet-twin/history';
import type { Command } from 'commander';
import type { Context } from '../context';
import { label, type WithContext } from '../options';
import { warn } from '../terminal/output';
import { type Cell, table } from '../terminal/table';
import { count, counted, labelPairs, listed, morePages } from '../terminal/wording';
import { twinChanges } from './twin-changes';

interface ChangesOptions {
  readonly from: string;
  readonly to?: string;
  readonly label?: string[];
  readonly limit?: string;
  readonly after?: string;
}

const DEVICES_SHOWN = '20';

export function addChangesCommands(program: Command, withContext: WithContext): void {
  program
    .command('changes')
    .alias('diff')
    .description("show what changed between two times, in a fleet or in one device's twin")
    .argument('<fleet>')
    .argument('[device]')
    .requiredOption('--from <time>', 'the time to compare with')
    .option('--to <time>', 'by default, after the last event')
    .addOption(label())
    .option('--limit <n>', `how many devices to list (default: ${DEVICES_SHOWN}, or 100 with --json)`)
    .option('--after <device>', 'start after this id')
    .action((fleet: string, device: string | undefined, options: ChangesOptions) =>
      withContext((context) => {
        if (device === undefined) return fleetChanges(context, fleet, options);
        if ((options.label ?? options.limit ?? options.after) !== undefined)
          throw new InputError('--label, --limit and --after apply to a fleet. Leave out the device.');
        return twinChanges(context, fleet, device, options);
      }),
    );
}

async function fleetChanges(context: Context, fleet: string, options: ChangesOptions): Promise<void> {
  const api = await context.apiFor(fleet);
  const limit = options.limit ?? (context.options.json ? undefined : DEVICES_SHOWN);
  const diff = await api.get<Diff & Cautioned>(['fleets', fleet, 'diff'], { ...options, limit });
  warn(...diff.warnings);
  context.answer(diff, describeDiff);
}

function describeDiff(diff: Diff): string[] {
  const { from, to, before, after, changed, devices, next } = diff;
  const heading = `${count(changed)} of ${counted(after.devices, 'device')} changed from ${from} to ${to ?? 'the last event'}`;
  const counts = [
    ...countRows('Status', before.network, after.network),
    ...countRows('Reason', before.reasons, after.reasons),
  ];
  const moves: [string, number][] = [
    ...diff.transitions.map((move): [string, number] => [`${move.from} → ${move.to}`, move.devices]),
    ['Left their status and came back', diff.cameBack],
    ['First seen', diff.firstSeen],
  ];
  const made = moves.filter(([, total]) => total > 0);
  const rows = devices.map((each) => [
    each.device,
    each.change,
    ...describeStanding(each.before, each.after),
  ]);
  return [
    heading,
    ...table(counts),
    ...(made.length > 0 ? table([[], ['Change', 'Devices'], ...made]) : []),
    ...(rows.length > 0 ? table([[], ['Device', 'Change', 'Status', 'Also'], ...rows]) : []),
    ...morePages(next),
  ];
}

function countRows(title: string, before: Record<string, number>, after: Record<string, number>): Cell[][] {
  const rows = Object.entries(before).flatMap(([name, was]) => {
    const step = after[name]! - was;
    return was > 0 || step > 0
      ? [[name, was, after[name]!, { figure: (step > 0 ? '+' : '') + count(step) }]]
      : [];
  });
  return rows.length > 0 ? [[], [title, 'Before', 'After', 'Change'], ...rows] : [];
}

/** The status, and whatever else differs. */
function describeStanding(before: Standing | null, after: Standing): string[] {
  const step = (text: (standing: Standing) => string) =>
    before && text(before) !== text(after) ? `${text(before)} → ${text(after)}` : undefined;
  const pairsBeyond = ({ labels }: Standing) =>
    labelPairs(labels).filter(
      (pair) => ![before, after].every((side) => side && labelPairs(side.labels).includes(pair)),
    );
  const others = Object.entries({
    reasons: step(({ reasons }) => listed(reasons)),
    cause: step(({ cause }) => cause ?? 'none'),
    labels: step((standing) => pairsBeyond(standing).join(' ') || 'none'),
  }).flatMap(([name, text]) => (text === undefined ? [] : `${name}: ${text}`));
  return [step(({ status }) => status) ?? after.status, others.join('; ')];
}
