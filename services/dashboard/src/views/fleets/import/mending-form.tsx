import { COLUMN_ROLES, FORMAT_NAMES } from '@fleet-twin/importers';
import { zoneNames } from '../../../text/zone';
import { columnsIn, unknownWordsIn } from './choices';
import type { Mending } from './mending';
import { Flagged, OptionChoice, OptionText } from './option-fields';
import type { Outcome } from './send-log';

const FORMATS = [...Object.entries(FORMAT_NAMES), ['csv', 'any CSV'], ['json', 'any JSON']] as const;
const DATE_ORDERS = [
  ['dmy', 'day, month, year'],
  ['mdy', 'month, day, year'],
  ['ymd', 'year, month, day'],
] as const;
const MEANINGS = [
  ['connected', 'connected'],
  ['lost', 'lost its connection'],
  ['planned', 'offline as planned'],
  ['skip', 'nothing: skip the row'],
] as const;
const WORDS_ASKED_MAX = 8;

interface Props {
  readonly mending: Mending;
  readonly outcomes: readonly Outcome[];
  readonly onChange: (mending: Mending) => void;
}

export function MendingForm({ mending, outcomes, onChange }: Props) {
  const text = (name: Exclude<keyof Mending, 'columns' | 'meanings'>) => ({
    value: mending[name],
    onChange: (value: string) => onChange({ ...mending, [name]: value }),
  });
  const entry = (name: 'columns' | 'meanings', key: string) => ({
    value: mending[name].get(key) ?? '',
    onChange: (value: string) => onChange({ ...mending, [name]: new Map(mending[name]).set(key, value) }),
  });
  const columns = columnsIn(outcomes);
  const found = outcomes.length === 1 ? outcomes[0]!.report?.reading?.columns : undefined;
  const unknown = unknownWordsIn(outcomes).slice(0, WORDS_ASKED_MAX);
  const words = [...new Set([...mending.meanings.keys(), ...unknown])].sort();
  return (
    <div className="mending">
      <OptionChoice
        label={<Flagged flag="format">Format</Flagged>}
        unset="Detect"
        choices={FORMATS}
        {...text('format')}
      />
      <OptionChoice
        label={<Flagged flag="timezone">Zone</Flagged>}
        unset="As in the log"
        choices={zoneNames()}
        {...text('timezone')}
      />
      <OptionChoice
        label={<Flagged flag="date-order">Dates</Flagged>}
        unset="Detect"
        choices={DATE_ORDERS}
        {...text('dateOrder')}
      />
      <OptionText label={<Flagged flag="year">Year</Flagged>} unset="As in the log" {...text('year')} />
      {(columns.length > 0 || mending.columns.size > 0) &&
        COLUMN_ROLES.map((role) => {
          const field = entry('columns', role);
          const unset = found?.[role] && field.value === '' ? `Detect: ${found[role]}` : 'Detect';
          return (
            <OptionChoice
              key={role}
              label={`Column of the ${role}`}
              unset={unset}
              choices={columns}
              {...field}
            />
          );
        })}
      <OptionText
        label={<Flagged flag="device">One device</Flagged>}
        unset="If it names none"
        {...text('device')}
      />
      {words.map((word) => (
        <OptionChoice
          key={word}
          label={`“${word}” means`}
          unset="Choose"
          choices={MEANINGS}
          {...entry('meanings', word)}
        />
      ))}
      <OptionText
        label={<Flagged flag="map">More mapping</Flagged>}
        unset="Such as lost=NOK,ignore=Notes"
        {...text('pairs')}
      />
    </div>
  );
}
