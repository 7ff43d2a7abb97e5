import { InputError, quote, suggest } from '@fleet-twin/events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Context } from '../context';
import { EXAMPLES_DIRECTORY } from '../installation';
import { table } from '../terminal/table';

export function exampleNames(): string[] {
  return readdirSync(EXAMPLES_DIRECTORY).flatMap((file) => /^(.+)\.yaml$/.exec(file)?.[1] ?? []);
}

export function examplePath(name: string): string {
  const names = exampleNames();
  if (!names.includes(name))
    throw new InputError(`There is no example ${quote(name)}. ${suggest(name, names)}`);
  return join(EXAMPLES_DIRECTORY, `${name}.yaml`);
}

function readExample(name: string) {
  const text = readFileSync(examplePath(name), 'utf8');
  return { name, about: /^# (.+)/m.exec(text)?.[1] ?? '', text };
}

export function examples(context: Context, name: string | undefined): void {
  if (name !== undefined) return context.answer(readExample(name), ({ text }) => text.trimEnd().split('\n'));
  const list = exampleNames()
    .map(readExample)
    .map(({ text, ...example }) => example);
  context.answer({ examples: list }, () => table(list.map((example) => [example.name, example.about])));
}
