import { EventLog } from '@fleet-twin/event-log';
import {
  ConfigService,
  Keyring,
  type Line,
  type LiveStart,
  type RunEnd,
  type ServedItem,
  SimulatorService,
  type Steering,
  type Work,
} from '@fleet-twin/service-kit';
import {
  checkWithoutModules,
  type LiveReport,
  readScenario,
  type ScenarioSource,
} from '@fleet-twin/simulation';
import { Inject, Injectable } from '@nestjs/common';
import { refuseModule } from './firmware/find-module';
import { ClientThread } from './live/client-thread';
import { Fetcher } from './live/fetcher';
import { ENDED, LiveFleet } from './live/live-fleet';
import { openingSecrets } from './live/secrets';
import type { Link } from './protocol';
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
  private readonly live = new Map<number, LiveFleet>();

  constructor(
    @Inject(EventLog) private readonly log: EventLog,
    @Inject(SETTINGS) private readonly settings: SimulatorSettings,
    @Inject(ConfigService) private readonly configs: ConfigService,
    @Inject(Fetcher) private readonly fetcher: Fetcher,
    @Inject(Keyring) private readonly keyring: Keyring,
  ) {
    super();
  }

  async check(source: ScenarioSource): Promise<string[]> {
    const { firmwareDirectory } = this.settings;
    if (firmwareDirectory === undefined) return readScenario(source, refuseModule).warnings;
    const warnings = checkWithoutModules(source);
    if (warnings) return warnings;
    const check = this.lastCheck.then(() =>
      this.onThread(source, async (thread) => (await thread.opened()).warnings),
    );
    this.lastCheck = check.catch(() => undefined);
    return check;
  }

  run(fleetId: number, source: ScenarioSource, work: Work): Promise<RunEnd> {
    const { log } = this;
    const destination = { fleetId, partitions: log.partitions };
    return this.onThread(source, (thread) => thread.run(destination, (batches) => log.append(batches), work));
  }

  runLive(start: LiveStart, work: Work): Promise<RunEnd> {
    const { origin, fleetId, accountId } = start;
    const run = async (link: Link<ServedItem>) => {
      const { log, configs, fetcher } = this;
      const fleet = new LiveFleet(link, start, { log, configs, fetcher });
      this.live.set(fleetId, fleet);
      return fleet.run(work).finally(() => this.live.delete(fleetId));
    };
    if ('listen' in origin)
      return run(new ClientThread(origin, { fleetId, partitions: this.log.partitions }));
    return this.onThread(origin, (thread) =>
      run(openingSecrets(thread, this.keyring, accountId, this.fetcher.complain)),
    );
  }

  async steer(fleetId: number, order: Steering): Promise<LiveReport | undefined> {
    return (await this.live.get(fleetId)?.order(order))?.report;
  }

  async restart(fleetId: number, device: string): Promise<void> {
    await this.live.get(fleetId)?.order({ kind: 'restart', device });
  }

  serveRemote(fleetId: number, line: Line): void {
    const fleet = this.live.get(fleetId);
    if (fleet) fleet.serve(line);
    else line.close(ENDED);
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
