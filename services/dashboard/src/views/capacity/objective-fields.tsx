import { type Metric, METRICS, type Unit } from '@fleet-twin/simulation';
import type { Check } from './check';
import { EntryList } from './entry-list';
import { GroupedOptions } from './grouped-options';
import { amend } from './question';

const RELATIONS = { '<': 'under', '<=': 'at most', '>': 'over', '>=': 'at least' };
const LIMITS: Record<Unit, string> = { seconds: '2s', share: '1%', rate: '100/s', number: '0.5' };

function partsOf(objective: string) {
  const [, metric = objective, relation = '<', limit = ''] = /^([^<>]*)([<>]=?)(.*)$/s.exec(objective) ?? [];
  return { metric, relation, limit };
}

const limitLike = (metric: string) => LIMITS[METRICS[metric as Metric] ?? 'seconds'];

export function ObjectiveFields({ slo, check }: { slo: readonly string[]; check: Check }) {
  const problemOf = (objective: string, index: number) => {
    const { metric, limit } = partsOf(objective);
    return limit.trim() ? check.refusalOf('slo', index) : `Give a limit, such as ${limitLike(metric)}.`;
  };
  return (
    <EntryList
      legend="Objectives"
      noun="objective"
      items={slo}
      fresh="config.failures<1%"
      problemOf={problemOf}
      onChange={(items) => amend({ slo: items })}
    >
      {({ text, number, validity, onChange }) => {
        const { metric, relation, limit } = partsOf(text);
        const choose = (other: string) =>
          onChange(other + relation + (limitLike(other) === limitLike(metric) ? limit : limitLike(other)));
        return (
          <>
            <select
              {...validity}
              className="wide"
              aria-label={`Metric ${number}`}
              value={metric}
              onChange={({ target }) => choose(target.value)}
            >
              <GroupedOptions paths={Object.keys(METRICS)} chosen={metric} />
            </select>
            <select
              className="short"
              aria-label={`Relation ${number}`}
              value={relation}
              onChange={({ target }) => onChange(metric + target.value + limit)}
            >
              {Object.entries(RELATIONS).map(([sign, words]) => (
                <option key={sign} value={sign}>
                  {words}
                </option>
              ))}
            </select>
            <input
              {...validity}
              className="short"
              aria-label={`Limit ${number}`}
              value={limit}
              placeholder={limitLike(metric)}
              onChange={({ target }) => onChange(metric + relation + target.value)}
            />
          </>
        );
      }}
    </EntryList>
  );
}
