import { EventLog } from '@fleet-twin/event-log';
import { type RunEnd, SimulatorService, type Work } from '@fleet-twin/service-kit';
import { checkWithoutModules, readScenario, type ScenarioSource } from '@fleet-twin/simulation';
import { Inject, Injectable } from '@nestjs/common';
import { refuseModule } from './firmware/find-module';
import { RunThread } from './run-thread';

export const SETTINGS = Symbol('SETTINGS');

export interface SimulatorSettings {
  /** The bundle of `simulation-thread.ts`. */
  readonly threadFile: string;
  /** Scenarios may name the modules under it. Without it they can name only built-in firmware. */
  readonly firmwareDirectory?: string | undefined;
}

/** Runs each simulation on a thread of its own, which leaves this one free for the stores and the API. */
@Injectable()
export class Simulator extends SimulatorService {
  /** Checks that need a thread take turns, as no limit on jobs covers them. */
  private lastCheck: Promise<unknown> = Promise.resolve();

  constructor(
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(SETTINGS) private readonly settings: SimulatorSettings,
  ) {
    super();
  }

  async check(source: ScenarioSource): Promise<string[]> {
    const { firmwareDirectory } = this.settings;
    if (firmwareDirectory === undefined) return readScenario(source, refuseModule).warnings;
    const warnings = checkWithoutModules(source);
    if (warnings) return warnings;
    const check = this.lastCheck.then(() => this.onThread(source, (thread) => thread.checked()));
    this.lastCheck = check.catch(() => undefined);
    return check;
  }

  run(fleetId: number, source: ScenarioSource, work: Work): Promise<RunEnd> {
    const { log } = this;
    const destination = { fleetId, partitions: log.partitions };
    return this.onThread(source, (thread) => thread.run(destination, (batches) => log.append(batches), work));
  }

  private async onThread<T>(source: ScenarioSource, use: (thread: RunThread) => Promise<T>): Promise<T> {
    const { threadFile, firmwareDirectory: directory } = this.settings;
    const thread = new RunThread(
      threadFile,
      source,
      directory === undefined ? undefined : { directory, confined: true },
    );
    try {
      return await use(thread);
    } finally {
      await thread.close();
    }
  }
}
