import { InputError, shellWord } from '@fleet-twin/events';
import type { LiveEnd, LiveStarted } from '@fleet-twin/gateway-service';
import type { ScenarioSource } from '@fleet-twin/simulation';
import { type Api, urlOf } from '../connection/api';
import type { Context } from '../context';
import { note, warn } from '../terminal/output';
import { progressLine } from '../terminal/progress';
import { scenarioQuery } from './scenario-file';

interface LiveOptions {
  readonly fleet: string;
  readonly replace?: boolean;
  readonly detach?: boolean;
  readonly split?: string;
}

/**
 * Runs a scenario by the wall clock until it ends or is stopped. `modules` is the directory of the user's own
 * firmware, if it names any. Returns undefined if it has been left running.
 */
export async function simulateLive(
  context: Context,
  source: ScenarioSource,
  modules: string | undefined,
  options: LiveOptions,
): Promise<LiveEnd | undefined> {
  if (modules && options.split !== undefined)
    throw new InputError('--split: your own firmware runs in this command, on one thread.');
  if (options.detach) return void (await detach(context, source, modules, options));
  const follow = (api: Api, { job, warnings }: LiveStarted) => {
    warn(...warnings);
    note(`The fleet ${options.fleet} is live. Ctrl-C stops it.`);
    const show = progressLine('Live');
    return api.watch<LiveEnd>(job, context.signal, ({ events, behindMs }) => show({ events, behindMs }));
  };
  if (modules)
    return (await import('./own-firmware-live')).liveHere(context, source, modules, options, follow);
  const api = await context.server();
  return follow(api, await start(api, source, options));
}

async function detach(
  context: Context,
  source: ScenarioSource,
  modules: string | undefined,
  options: LiveOptions,
): Promise<void> {
  if (modules)
    throw new InputError('--detach: your own firmware runs in this command, which therefore has to stay.');
  if (!(await context.running()))
    throw new InputError('--detach needs a server to leave the fleet in. Start one with: fleet-twin serve');
  const started = await start(await context.api(), source, options);
  warn(...started.warnings);
  context.answer(started, ({ fleet }) => [
    `The fleet ${fleet} is live. To stop it, run: fleet-twin live stop ${shellWord(fleet)}`,
  ]);
}

function start(
  api: Api,
  source: ScenarioSource,
  { fleet, replace, split }: LiveOptions,
): Promise<LiveStarted> {
  const url = urlOf(['fleets', fleet, 'live'], { ...scenarioQuery(source), replace, split });
  return api.send({ method: 'POST', url, body: Buffer.from(source.text) });
}
