import type { Job } from '../../api/jobs';
import { Card } from '../../parts/card';
import { JobStatus } from '../../parts/job-status';
import { ChangeFields } from './change-fields';
import type { Check } from './check';
import { CommandLine } from './command-line';
import type { Draft } from './draft';
import { Entry } from './entry';
import { ObjectiveFields } from './objective-fields';
import { amend, type Question } from './question';
import { VaryFields } from './vary-fields';

const MODES = {
  plan: { name: 'Plan', note: 'Find the cheapest value of a field that meets every objective.' },
  compare: { name: 'Compare', note: 'Run the scenario and changed variants of it on the same seeds.' },
};

const TRIALS = [
  { parameter: 'seeds', label: 'Seeds', placeholder: '6' },
  { parameter: 'duration', label: 'Duration of a trial', placeholder: 'As in the scenario' },
] as const;

interface Props {
  readonly draft: Draft;
  readonly question: Question;
  readonly check: Check;
  readonly job: Job<unknown>;
  readonly onRun: () => void;
}

export function QuestionCard({ draft, question, check, job, onRun }: Props) {
  const { mode } = question;
  const modes = (
    <div className="modes" role="group" aria-label="Kind of study">
      {(['plan', 'compare'] as const).map((each) => (
        <button key={each} type="button" aria-pressed={each === mode} onClick={() => amend({ mode: each })}>
          {MODES[each].name}
        </button>
      ))}
    </div>
  );
  const refused = TRIALS.flatMap(({ parameter, label }) => {
    const refusal = check.refusalOf(parameter);
    return refusal ? `${label}: ${refusal}` : [];
  });
  return (
    <Card title="Question" note={MODES[mode].note} actions={modes}>
      <form
        className="stack question"
        spellCheck={false}
        autoCapitalize="off"
        onSubmit={(event) => {
          event.preventDefault();
          onRun();
        }}
      >
        {mode === 'plan' ? (
          <>
            <VaryFields vary={question.vary} check={check} />
            <ObjectiveFields slo={question.slo} check={check} />
          </>
        ) : (
          <ChangeFields set={question.set} check={check} />
        )}
        <Entry problem={refused.join('\n') || undefined}>
          {(validity) => (
            <>
              {TRIALS.map(({ parameter, label, placeholder }) => (
                <label key={parameter} className={`field ${parameter}`}>
                  <span>{label}</span>
                  <input
                    {...(check.refusalOf(parameter) && validity)}
                    value={question[parameter]}
                    placeholder={placeholder}
                    onChange={({ target }) => amend({ [parameter]: target.value })}
                  />
                </label>
              ))}
              <button className="primary" title="Ctrl+Enter">
                Run
              </button>
            </>
          )}
        </Entry>
      </form>
      <JobStatus job={job} doing="Running trials" />
      <CommandLine draft={draft} question={question} />
    </Card>
  );
}
