import type { Fleet } from '../../api/fleets';
import { useParam } from '../../place/place';
import { LabelFilter } from '../../selection/label-filter';
import { RangePicker } from '../../selection/range-picker';
import { SplitChoice } from '../../selection/split-choice';
import { Glossary } from './glossary';
import { KINDS } from './kinds';
import './reasons.css';
import { TrendChart } from './trend-chart';

/** Each value of the label brings every name for every bucket. */
const SPLIT_VALUES_MAX = 60;

export function ReasonsView({ fleet }: { fleet: Fleet }) {
  const by = useParam('by') ?? '';
  return (
    <>
      <div className="toolbar">
        <RangePicker fleet={fleet} />
        <SplitChoice fleet={fleet.name} name="Split by" value={by} valuesMax={SPLIT_VALUES_MAX} />
        <LabelFilter fleet={fleet.name} />
      </div>
      <div className="beside">
        <div className="stack">
          {KINDS.map((kind) => (
            <TrendChart key={kind.by} fleet={fleet} kind={kind} groupBy={by} />
          ))}
        </div>
        <Glossary />
      </div>
    </>
  );
}
