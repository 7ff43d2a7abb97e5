import { z } from 'zod';
import { Objective, Verdict } from './objective';
import { Varied } from './range';
import { Tried } from './series';
import { Course } from './summary';

export const Cheapest = z.enum(['lowest', 'highest']);
export type Cheapest = z.infer<typeof Cheapest>;

const Point = Tried.extend({
  verdict: Verdict,
  verdicts: z.array(Verdict).describe('One for each objective'),
});

export const Plan = z.object({
  answer: z
    .number()
    .nullable()
    .describe('The cheapest value whose means meet every objective. Null if none does'),
  set: z.string().nullable().describe('The answer as PATH=VALUE'),
  certain: z
    .boolean()
    .describe(
      'False if the intervals do not set the answer apart from its neighbours, or the next fails on some seeds only',
    ),
  safe: z
    .number()
    .nullable()
    .describe('The cheapest value that was seen to meet them with all of its intervals'),
  doubtful: z
    .object({ from: z.number(), to: z.number() })
    .nullable()
    .describe('The values that cannot be told apart, lowest first'),
  scenario: z.string(),
  vary: Varied,
  cheapest: Cheapest,
  objectives: z.array(Objective),
  seeds: z.array(z.int()).describe('Each value is tried on the first few'),
  trials: z.int(),
  points: z.array(Point).describe('The values that were tried, in order'),
  course: Course.optional().describe('Of the answer, on the first seed'),
  warnings: z.array(z.string()),
});
export type Plan = z.infer<typeof Plan>;
