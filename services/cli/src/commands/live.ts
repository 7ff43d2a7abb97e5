import { InputError, quote } from '@fleet-twin/events';
import type { LiveEnd, LiveStatus, ReplayReport } from '@fleet-twin/gateway-service';
import type { Command } from 'commander';
import { parse } from 'yaml';
import { type Request, urlOf } from '../connection/api';
import type { Context } from '../context';
import type { WithContext } from '../options';
import { count, counted, listed, span } from '../terminal/wording';
import { describeReplay } from './replay/into-fleet';
import { describeRun } from './run-report';

export function addLiveCommands(program: Command, withContext: WithContext): void {
  const live = program
    .command('live')
    .description('look at, resize, disturb or stop a fleet that simulate --live has started');
  const command = (name: string, description: string) =>
    live.command(name).description(description).argument('<fleet>');

  command('status', "show a live fleet's report so far, and whether it keeps pace").action((fleet: string) =>
    withContext((context) =>
      steer<LiveStatus>(context, fleet, { method: 'GET', url: liveUrl(fleet) }, describeRun),
    ),
  );

  command('resize', 'boot more devices, or switch the last ones off')
    .argument('<devices>', "the fleet's new size; groups keep the scenario's proportions")
    .option('--group <name>', 'resize only this group')
    .action((fleet: string, devices: string, { group }: { group?: string }) =>
      withContext((context) =>
        steer(
          context,
          fleet,
          { method: 'PATCH', url: urlOf(['fleets', fleet, 'live'], { devices, group }) },
          describeSize,
        ),
      ),
    );

  command('inject', 'start a fault')
    .argument('<kind>', 'a kind of fault, such as network-outage')
    .argument('[settings...]', 'as in a scenario, such as: for=2m share=40% labels.carrier=alpha')
    .showHelpAfterError('Settings are written like for=2m, without dashes.')
    .action((fleet: string, kind: string, settings: string[]) =>
      withContext((context) => {
        const body = Buffer.from(JSON.stringify(faultFrom(kind, settings)));
        return steer(context, fleet, { method: 'POST', url: liveUrl(fleet, 'faults'), body }, describeFault);
      }),
    );

  command('stop', 'end the run; its events and configs stay').action((fleet: string) =>
    withContext((context) =>
      steer<LiveEnd | ReplayReport>(context, fleet, { method: 'DELETE', url: liveUrl(fleet) }, (report) =>
        'source' in report ? describeReplay(report) : describeRun(report),
      ),
    ),
  );
}

function liveUrl(fleet: string, ...rest: string[]): string {
  return urlOf(['fleets', fleet, 'live', ...rest]);
}

async function steer<Answer>(
  context: Context,
  fleet: string,
  request: Request,
  describe: (answer: Answer) => string[],
): Promise<void> {
  context.answer(await (await context.apiFor(fleet)).send<Answer>(request), describe);
}

function describeSize({ fleet, live: { groups } }: LiveStatus): string[] {
  const total = groups.reduce((sum, { devices }) => sum + devices, 0);
  return [
    `The fleet ${fleet} now has ${counted(total, 'device')} in service: ${listed(groups.map(({ name, devices }) => `${count(devices)} ${name}`))}.`,
  ];
}

function describeFault({ faults }: LiveStatus): string[] {
  const { kind, start, end, devices } = faults.at(-1)!;
  return [`Injected ${kind} ${span({ start, end })}. It has hit ${counted(devices, 'device')} so far.`];
}

/** A dot in a name goes one level in. A value in braces or brackets is YAML, except that of a config, which is text. */
function faultFrom(kind: string, settings: readonly string[]): object {
  const fault = new Map<string, unknown>([['kind', kind]]);
  for (const [index, setting] of settings.entries()) {
    const [, name, inner, text] = /^([^=.]+)(?:\.([^=]+))?=(.*)$/s.exec(setting) ?? [];
    // It is not quoted, as it may be a piece of a secret.
    if (name === undefined)
      throw new InputError(`Setting ${index + 1} is not NAME=VALUE. Write it like for=2m.`);
    const value = name !== 'value' && /^[{[]/.test(text!) ? readYaml(name, text!) : text;
    const earlier = fault.get(name);
    if (earlier !== undefined && (inner === undefined || typeof earlier !== 'object'))
      throw new InputError(`${quote(name)} is given twice. Remove one.`);
    fault.set(name, inner === undefined ? value : { ...(earlier as object), [inner]: value });
  }
  return Object.fromEntries(fault);
}

function readYaml(name: string, text: string): unknown {
  try {
    return parse(text, { schema: 'failsafe', logLevel: 'error' });
  } catch {
    throw new InputError(`${name}: is not valid YAML. Write it like '{ exponential: 10s }'.`);
  }
}
