import * as history from '@fleet-twin/history';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { type Counted, run } from '../command';
import type { Server } from '../server';
import type { Setting } from './comparison';
import { historyScenario } from './history-scenario';

const DEVICES = 10_000;
const SETTLE_SECONDS_MAX = 300;
export const FLEET = 'bench';

/** A data directory that holds one simulated fleet. */
export interface StoredFleet extends Counted {
  readonly dataDir: string;
  readonly start: string;
  readonly end: string;
}

/** Simulates so many days of the history scenario, unless the directory has kept a whole run of just that. */
export function storedFleet({ directory, scale }: Setting, days: number): StoredFleet {
  const home = join(directory, `days-${days}`);
  const [scenarioFile, reportFile] = [join(home, 'scenario.json'), join(home, 'report.json')];
  const dataDir = join(home, 'data');
  const scenario = JSON.stringify(historyScenario(DEVICES * scale, days));
  if (!existsSync(reportFile) || readFileSync(scenarioFile, 'utf8') !== scenario) {
    rmSync(home, { recursive: true, force: true });
    mkdirSync(home);
    writeFileSync(scenarioFile, scenario);
    const { answer } = run(dataDir, ['simulate', scenarioFile, '--fleet', FLEET]);
    writeFileSync(reportFile, JSON.stringify(answer));
  }
  return { ...(JSON.parse(readFileSync(reportFile, 'utf8')) as Omit<StoredFleet, 'dataDir'>), dataDir };
}

/** Opens the fleet's ClickHouse in this process. No server may hold the directory. */
export async function withHistory<Result>(
  { dataDir }: StoredFleet,
  work: (clickhouse: history.ClickHouse, fleetId: number) => Promise<Result>,
): Promise<Result> {
  const clickhouse = await history.Chdb.open(join(dataDir, 'history'));
  try {
    await history.migrate(clickhouse);
    const [fleet] = await history.readFleets(clickhouse);
    return await work(clickhouse, fleet!.id);
  } finally {
    await clickhouse.close();
  }
}

/** A kept fleet is then indexed afresh, but it stays merged. */
export function dropIndex(fleet: StoredFleet): Promise<void> {
  return withHistory(fleet, history.dropStamped);
}

/** The seconds from a server's start until it has indexed its fleet. A small fleet gets no index. */
export async function secondsToIndex(server: Server, { events }: StoredFleet): Promise<number> {
  if (events >= history.INDEXED_EVENTS_MIN) await server.logged('has been indexed');
  return (performance.now() - server.startedMs) / 1000;
}

/** The size of each table, once the engine has ended its merges and deleted the parts that they replaced. It forces none. */
export function settledTables(fleet: StoredFleet): Promise<{ table: string; bytes: number }[]> {
  return withHistory(fleet, async (clickhouse) => {
    for (let second = 0; second < SETTLE_SECONDS_MAX; second++) {
      await setTimeout(1000);
      const unsettled = await clickhouse.rows(history.sql`
        SELECT 1 FROM system.parts WHERE NOT active UNION ALL SELECT 1 FROM system.merges`);
      if (unsettled.length === 0) break;
    }
    return clickhouse.rows(history.sql`
      SELECT table, sum(bytes_on_disk) AS bytes FROM system.parts GROUP BY table ORDER BY bytes DESC`);
  });
}
