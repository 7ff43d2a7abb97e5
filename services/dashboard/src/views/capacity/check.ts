import type { StudyCheck } from '@fleet-twin/analysis';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { ask } from '../../api/client';
import { useSettled } from '../../parts/use-settled';
import type { Params } from '../../place/params';
import { parametersOf, type Question } from './question';

export type Parameter = StudyCheck['refusals'][number]['parameter'];
export type Numbers = NonNullable<StudyCheck['outline']>['numbers'];

export interface Check {
  /** Of what was last checked, which may be a few keys behind. */
  readonly found: StudyCheck | undefined;
  readonly isBehind: boolean;
  readonly error: Error | null;
  /** Of the last text that could be read. */
  readonly numbers: Numbers;
  readonly refusalOf: (parameter: Parameter, index?: number) => string | undefined;
}

/** What the server makes of a scenario and a question, whenever the user pauses. */
export function useCheck(text: string, question: Question): Check {
  const now = JSON.stringify([text, parametersOf(question)]);
  const settled = useSettled(now);
  const {
    data: found,
    error,
    isPlaceholderData,
    isPending,
  } = useQuery({
    queryKey: ['scenarios', 'check', settled],
    queryFn: ({ signal }) => {
      const [body, query] = JSON.parse(settled) as [string, Params];
      return ask<StudyCheck>(['scenarios', 'check'], { method: 'POST', body, query, signal });
    },
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const [numbers, setNumbers] = useState<Numbers>([]);
  if (found?.outline && found.outline.numbers !== numbers) setNumbers(found.outline.numbers);
  return {
    found,
    isBehind: settled !== now || isPlaceholderData || isPending,
    error,
    numbers,
    refusalOf: (parameter, index = 0) =>
      found?.refusals.find((each) => each.parameter === parameter && each.index === index)?.message,
  };
}
