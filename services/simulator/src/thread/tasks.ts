import { outlineOf, readScenario, Trial, type TrialOrder, type TrialResult } from '@fleet-twin/simulation';
import { setImmediate } from 'node:timers/promises';
import type { Modules } from '../firmware/modules';
import type { Task, TaskReply } from '../trials/protocol';

const PROGRESS_MS = 250;

export async function doTask(
  task: Task,
  modules: Modules,
  reply: (message: TaskReply) => void,
): Promise<void> {
  reply({
    answer:
      'trial' in task
        ? await runTrial(task.trial, modules, reply)
        : outlineOf(task.outline, (name) => modules.load(name)),
  });
}

async function runTrial(
  { source, warmUpUs, spells }: TrialOrder,
  modules: Modules,
  reply: (message: TaskReply) => void,
): Promise<TrialResult> {
  const { scenario } = readScenario(source, (name) => modules.load(name));
  const trial = new Trial(scenario, warmUpUs, spells);
  modules.nowUs = () => trial.clockUs;
  while (!trial.finished) {
    const untilMs = performance.now() + PROGRESS_MS;
    trial.runEvents(Infinity, () => performance.now() > untilMs);
    reply({ progress: { share: (trial.nowUs - scenario.start) / scenario.duration, events: trial.events } });
    // This shows any promise that firmware has left rejected.
    await setImmediate();
  }
  return trial.result();
}
