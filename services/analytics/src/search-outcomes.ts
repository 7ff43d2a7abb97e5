import {
  outcomeFromText,
  outcomeText,
  SEARCH_VERSION,
  type SearchOutcome,
  TooMuchHistory,
} from '@fleet-twin/analysis';
import { type ClickHouse, historyStamp, readSearch, saveSearch } from '@fleet-twin/history';
import type { IncidentsQuery } from '@fleet-twin/service-kit';
import { Kept } from './kept';
import { type Search, Searcher } from './searcher';
import { Turns } from './turns';

interface Found {
  readonly outcome: SearchOutcome;
  readonly bytes: number;
  /** The range and labels that were searched. */
  readonly query: IncidentsQuery;
  /** Its traces are too large to hold on to, but a question that follows at once may still find them. */
  readonly search?: WeakRef<Search>;
}

const KEPT_BYTES_MAX = 512 * 1024 * 1024;
const BYTES_PER_CHARACTER = 5;
/** A fleet that a run is writing is searched for a tenth of the time at most. */
const REST_PER_WORK = 9;

/** The outcomes of searches: from memory, from the history if one took long, or else by searching. */
export class SearchOutcomes {
  private readonly searcher: Searcher;
  private readonly kept = new Kept(KEPT_BYTES_MAX);
  /** The stamps of the searches that stand for running fleets until their rest is over. */
  private readonly resting = new Map<string, string>();

  constructor(private readonly clickhouse: ClickHouse) {
    this.searcher = new Searcher(clickhouse);
  }

  async of(query: IncidentsQuery): Promise<SearchOutcome> {
    return (await this.found(query)).outcome;
  }

  /** With the traces, for which it may have to search again. */
  async traced(query: IncidentsQuery): Promise<Search> {
    const found = await this.found(query);
    return found.search?.deref() ?? this.searcher.search(found.query);
  }

  private async found(query: IncidentsQuery): Promise<Found> {
    // The whole history gives every range the same incidents, also those that began long before it.
    const whole = await this.keptFor({ ...query, fromUs: undefined, toUs: undefined });
    const found = whole ?? (await this.keptFor(query));
    if (found) return found;
    throw new TooMuchHistory();
  }

  /** Undefined if there is too much history. */
  private async keptFor(query: IncidentsQuery): Promise<Found | undefined> {
    const { fleetId, labels, fromUs, toUs, isRunning } = query;
    const key = JSON.stringify([fleetId, labels, fromUs, toUs]);
    const latest = `${SEARCH_VERSION} ${await historyStamp(this.clickhouse, fleetId)}`;
    const stamp = (isRunning && this.resting.get(key)) || latest;
    const make = async () => {
      const begunMs = performance.now();
      let restMs: number | undefined;
      if (isRunning) this.resting.set(key, stamp);
      try {
        return await this.find(query, stamp, ({ tookMs }) => (restMs = REST_PER_WORK * tookMs));
      } catch (error) {
        if (!(error instanceof TooMuchHistory)) throw error;
        restMs = REST_PER_WORK * (performance.now() - begunMs);
        return undefined;
      } finally {
        if (isRunning) setTimeout(() => this.resting.delete(key), restMs).unref();
      }
    };
    return this.kept.of(key, stamp, make, (found) => found?.bytes ?? 0);
  }

  private async find(
    query: IncidentsQuery,
    stamp: string,
    onSearched: (search: Search) => void,
  ): Promise<Found> {
    const { fleetId, labels, fromUs, toUs, isRunning } = query;
    const isStorable = !isRunning && labels.length === 0 && (fromUs ?? toUs) === undefined;
    const from = (text: string) => ({
      outcome: outcomeFromText(text),
      bytes: BYTES_PER_CHARACTER * text.length,
      query,
    });
    const stored = isStorable ? await readSearch(this.clickhouse, fleetId, stamp) : undefined;
    if (stored !== undefined) return from(stored);

    const search = await this.searcher.search(query);
    onSearched(search);
    const text = await new Turns().run(outcomeText(search.fleet, search));
    // A full disk should not cost the answer.
    if (isStorable && search.isLong)
      await saveSearch(this.clickhouse, fleetId, stamp, text).catch(() => undefined);
    return { ...from(text), search: new WeakRef(search) };
  }
}
