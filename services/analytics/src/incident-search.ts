import {
  BEAT_US,
  detailOf,
  findIncidents,
  findingNamed,
  findingsWithin,
  type Finding,
  type IncidentDetail,
  type IncidentList,
  type Recording,
  recordingOf,
  TELLING_TYPES,
  TooMuchHistory,
  Tracer,
  type Traces,
} from '@fleet-twin/analysis';
import { formatTime, quote, suggest } from '@fleet-twin/events';
import { type ClickHouse, historyStamp, thinnedEvents } from '@fleet-twin/history';
import { type IncidentsQuery, ServiceError } from '@fleet-twin/service-kit';
import { setImmediate } from 'node:timers/promises';

interface Result {
  readonly fleet: Traces;
  /** Worst first. */
  readonly findings: readonly Finding[];
  readonly sleepers: number;
}

const TURN_MS = 20;
const KEPT_MS = 5 * 60_000;

/**
 * Searches a fleet's history for incidents. A search holds much memory, so they run one at a time, and only the
 * last is kept: a list is usually followed by questions about what is on it.
 */
export class IncidentSearch {
  private last: Promise<unknown> = Promise.resolve();
  private kept: { key: string; result: Result } | undefined;
  private expiry: NodeJS.Timeout | undefined;

  constructor(private readonly clickhouse: ClickHouse) {}

  async list(query: IncidentsQuery, limit: number): Promise<IncidentList> {
    const { fleet, findings, sleepers } = await this.result(query);
    const wanted = findingsWithin(findings, query.fromUs, query.toUs);
    const hasEvents = fleet.traces.length > 0 && fleet.fromUs <= fleet.toUs;
    return {
      from: hasEvents ? formatTime(fleet.fromUs) : null,
      to: hasEvents ? formatTime(fleet.toUs) : null,
      devices: fleet.traces.length,
      sleepers,
      total: wanted.length,
      incidents: wanted.slice(0, limit).map(({ incident }) => incident),
    };
  }

  async detail(query: IncidentsQuery, name: string, devicesMax: number): Promise<IncidentDetail> {
    const { fleet, finding } = await this.named(query, name);
    return detailOf(finding, { fromUs: fleet.fromUs, toUs: fleet.lastUs }, devicesMax);
  }

  async recording(query: IncidentsQuery, name: string): Promise<Recording> {
    const { fleet, finding } = await this.named(query, name);
    return recordingOf(finding, fleet);
  }

  /** The devices that an incident is affecting at a time. One that only shows among some labels is looked for there. */
  async affected({ fleetId, labels }: IncidentsQuery, name: string, atUs: number): Promise<Set<string>> {
    const { finding } = await this.named({ fleetId, labels: [] }, name).catch((error: unknown) => {
      if (labels.length === 0) throw error;
      return this.named({ fleetId, labels }, name);
    });
    const affected = finding.victims.filter(({ lapses }) =>
      lapses.some(({ startUs, endUs }) => startUs <= atUs && atUs < Math.max(endUs, startUs + 1)),
    );
    return new Set(affected.map(({ first }) => first.trace.device));
  }

  /** `name` is an id or a rank. */
  private async named(query: IncidentsQuery, name: string): Promise<{ fleet: Traces; finding: Finding }> {
    const { fleet, findings } = await this.result(query);
    const wanted = findingsWithin(findings, query.fromUs, query.toUs);
    const finding = findingNamed(wanted, name);
    if (finding) return { fleet, finding };
    const ids = wanted.map(({ incident }) => incident.id);
    const hint =
      /^\d+$/.test(name) && ids.length > 0
        ? `The ranks run from 1 to ${ids.length}.`
        : suggest(name, ids, 'None was found.');
    throw new ServiceError('not-found', `There is no incident ${quote(name)}. ${hint}`);
  }

  private result(query: IncidentsQuery): Promise<Result> {
    const result = this.last.then(async () => {
      const { fleetId, labels, fromUs, toUs } = query;
      const key = JSON.stringify([fleetId, labels, await historyStamp(this.clickhouse, fleetId)]);
      const rangeKey = `${key} ${fromUs} ${toUs}`;
      if (this.kept?.key !== key && this.kept?.key !== rangeKey) {
        this.kept = undefined;
        // The whole history gives every range the same incidents, also those that began long before it.
        this.kept = await this.search({ fleetId, labels }).then(
          (whole) => ({ key, result: whole }),
          async (error: unknown) => {
            if (!(error instanceof TooMuchHistory) || (fromUs ?? toUs) === undefined) throw error;
            return { key: rangeKey, result: await this.search(query) };
          },
        );
      }
      clearTimeout(this.expiry);
      this.expiry = setTimeout(() => (this.kept = undefined), KEPT_MS).unref();
      return this.kept.result;
    });
    this.last = result.then(
      () => undefined,
      () => undefined,
    );
    return result;
  }

  private async search(query: IncidentsQuery): Promise<Result> {
    const tracer = new Tracer(query);
    const pages = thinnedEvents(this.clickhouse, {
      fleetId: query.fleetId,
      types: TELLING_TYPES,
      thinToUs: BEAT_US / 3,
    });
    for await (const events of pages) for (const event of events) tracer.add(event);
    const fleet = tracer.finish();
    const steps = findIncidents(fleet);
    for (let sinceMs = performance.now(); ;) {
      const step = steps.next();
      if (step.done) return { fleet, ...step.value };
      if (performance.now() - sinceMs < TURN_MS) continue;
      await setImmediate();
      sinceMs = performance.now();
    }
  }
}
