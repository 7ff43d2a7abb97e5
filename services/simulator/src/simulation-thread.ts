import { InputError } from '@fleet-twin/events';
import { readScenario } from '@fleet-twin/simulation';
import { parentPort, workerData } from 'node:worker_threads';
import { Modules } from './firmware/modules';
import { printStraightToStderr } from './firmware/printing';
import { Pulse } from './firmware/pulse';
import type { ThreadData } from './protocol';
import { Host } from './thread/host';
import { LiveRun } from './thread/live-run';
import { runInVirtualTime } from './thread/virtual-run';

// This file is bundled alone. It must never load chdb, which closes every connection when a thread exits.

const { source, modules: root, pulse } = workerData as ThreadData;
const modules = new Modules(root, new Pulse(pulse));
const host = new Host(parentPort!);

async function run(): Promise<void> {
  const { scenario, warnings } = readScenario(source, (name) => modules.load(name));
  host.reply({ warnings, configs: source.live ? scenario.configs : [] });
  await host.started();
  await (source.live
    ? new LiveRun(scenario, host, modules).run()
    : runInVirtualTime(scenario, host, modules));
}

printStraightToStderr();
// Our own errors are all caught below, so these come from a module. Their text may hold a secret.
for (const event of ['unhandledRejection', 'uncaughtException'] as const)
  process.on(event, (thrown: unknown) => host.reply({ refusal: modules.describeStray(thrown) }));

run().catch((error: Error) =>
  host.reply(error instanceof InputError ? { refusal: error.message } : { failure: error }),
);
