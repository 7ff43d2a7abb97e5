import { InputError } from '@fleet-twin/events';
import type { z } from 'zod';
import { type Path, pathText, type ScenarioDocument } from './document';
import { MAY_BE_SECRET } from './values';

export interface Problem {
  readonly path: Path;
  readonly message: string;
}

const PROBLEMS_SHOWN_MAX = 20;

/** Zod's issues as problems, each with the path of the one value at fault. */
export function problemsFrom(issues: readonly z.core.$ZodIssue[], parent: Path = []): Problem[] {
  return issues.flatMap((issue) => {
    const path = [...parent, ...issue.path];
    if (issue.code === 'unrecognized_keys') {
      if (issue.message.includes(MAY_BE_SECRET)) return [{ path, message: issue.message }];
      const messages = issue.message.split('\n');
      return issue.keys.map((key, index) => ({ path: [...path, key], message: messages[index]! }));
    }
    if (issue.code !== 'invalid_union') return [{ path, message: issue.message }];
    // The forms of a union differ in kind (mapping, list, scalar), so the first of the right kind was meant.
    const meant = issue.errors.find(([first]) => first?.code !== 'invalid_type' || first.path.length > 0);
    return problemsFrom(meant ?? [], path);
  });
}

/** `storm.yaml:14: faults[0].for: "10" has no unit. Write 10s, 10m or 10h.` */
export function describeProblem(document: ScenarioDocument, { path, message }: Problem): string {
  return `${document.placeOf(path)}: ${pathText(path) || 'the scenario'}: ${message}`;
}

/** Takes a message about a file apart again. It is only as text that one crosses a thread or the network. */
export function placeIn(file: string, text: string): { line: number | null; message: string } {
  const [, line, message = text] =
    (text.startsWith(file) && /^(?::(\d+))?: (.*)$/s.exec(text.slice(file.length))) || [];
  return { line: line === undefined ? null : Number(line), message };
}

/** Parses a piece of a scenario that comes from code, and so has no lines. */
export function parseGiven<T>(name: string, schema: z.ZodType<T>, given: unknown): T {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  throw givenError(name, problemsFrom(parsed.error.issues));
}

export function givenError(name: string, problems: readonly Problem[]): InputError {
  const lines = problems
    .slice(0, PROBLEMS_SHOWN_MAX)
    .map(({ path, message }) => `${pathText([name, ...path])}: ${message}`);
  return new InputError(lines.join('\n'));
}

export function scenarioError(document: ScenarioDocument, problems: readonly Problem[]): InputError {
  const lines = problems
    .slice(0, PROBLEMS_SHOWN_MAX)
    .sort((a, b) => document.lineOf(a.path) - document.lineOf(b.path))
    .map((problem) => describeProblem(document, problem));
  if (problems.length > lines.length) lines.push(`…and ${problems.length - lines.length} more.`);
  return new InputError(lines.join('\n'));
}
