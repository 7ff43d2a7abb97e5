import type { Comparison, Plan } from '@fleet-twin/analysis';
import { hashText } from '@fleet-twin/events';
import { type Job, useJob } from '../../api/jobs';
import { go, useParam } from '../../place/place';
import type { Draft } from './draft';
import { parametersOf, type Question } from './question';

export interface Study {
  readonly job: Job<Plan | Comparison>;
  /** What is no longer as it was when the job began. */
  readonly changed: 'scenario' | 'question' | undefined;
  readonly run: () => void;
}

const digestOf = (text: string) => (hashText(text, 0) >>> 0).toString(36);

/** Digests of what was run stand in the URL, so that whoever follows a link also learns if their text is another. */
export function useStudy({ name, text }: Draft, question: Question): Study {
  const job = useJob<Plan | Comparison>('job');
  const parameters = parametersOf(question);
  const now = [text, JSON.stringify(parameters)].map(digestOf);
  const ran = useParam('ran')?.split('.') ?? [];
  const run = () => {
    job.start([question.mode === 'plan' ? 'plans' : 'comparisons'], {
      query: { ...parameters, file: name },
      body: text,
    });
    // The question is written out, as a preset may come from a text that a link does not carry.
    const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
    go({ mode: question.mode, ...Object.fromEntries(given), ran: now.join('.') }, 'replace');
  };
  return { job, run, changed: ran[0] !== now[0] ? 'scenario' : ran[1] !== now[1] ? 'question' : undefined };
}
