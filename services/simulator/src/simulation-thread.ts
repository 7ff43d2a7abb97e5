import { InputError } from '@fleet-twin/events';
import { readScenario, type ScenarioSource } from '@fleet-twin/simulation';
import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { parentPort, workerData } from 'node:worker_threads';
import { Modules } from './firmware/modules';
import { printStraightToStderr } from './firmware/printing';
import { Pulse } from './firmware/pulse';
import type { Mishap, ThreadData } from './protocol';
import { Host } from './thread/host';
import { LiveRun } from './thread/live-run';
import { doTask } from './thread/tasks';
import { runInVirtualTime } from './thread/virtual-run';
import type { Task, TaskReply } from './trials/protocol';

// This file is bundled alone. It must never load chdb, which closes every connection when a thread exits.

// All that devices make as they boot survives. V8 would conclude that whatever the same lines make later will too,
// and put it where only a full collection finds it. That doubles a large fleet's memory.
setFlagsFromString('--no-allocation-site-pretenuring');
// With so few cores the collector's helpers find none free, and each collection then waits for them.
if (availableParallelism() <= 2) setFlagsFromString('--no-parallel-scavenge');

const { source, modules: root, pulse } = workerData as ThreadData;
const port = parentPort!;
const reply = (message: Mishap | TaskReply) => port.postMessage(message);
const fail = (error: Error) =>
  reply(error instanceof InputError ? { refusal: error.message } : { failure: error });
const modulesUnder = (root: ThreadData['modules']) => new Modules(root, new Pulse(pulse));
let modules = modulesUnder(root);

async function run(source: ScenarioSource): Promise<void> {
  const host = new Host(port);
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
  process.on(event, (thrown: unknown) => reply({ refusal: modules.describeStray(thrown) }));

if (source) run(source).catch(fail);
// A module may keep state, which one trial must not pass to the next.
else
  port.on(
    'message',
    (task: Task) => void doTask(task, (modules = modulesUnder(task.modules)), reply).catch(fail),
  );
