import { InputError, quote, within } from '@fleet-twin/events';
import { splitChange } from '@fleet-twin/simulation';

export const VARIANTS_MAX = 16;

export function tooManyVariants(): InputError {
  return new InputError(
    `There are more variants than the limit of ${VARIANTS_MAX}. Compare fewer at a time, or use sweep.`,
  );
}

/** Splits at the commas that are outside brackets and quotes. */
function itemsOf(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|'[^']*'|[^]/g)) {
    depth += '[{'.includes(token) ? 1 : ']}'.includes(token) ? -1 : 0;
    if (token === ',' && depth <= 0) items.push('');
    else items[items.length - 1] += token;
  }
  return items.map((item) => item.trim());
}

/** The changes in some that are to make one variant. Commas may join them, as in a `set`. */
export function changesIn(all: readonly string[]): string[] {
  return all.flatMap((text) => {
    const [changes, other] = variantsIn(text);
    if (other)
      throw new InputError(`all: ${quote(text)} has several values. To compare them, give it as a set.`);
    return changes!;
  });
}

/**
 * The variants that one `set` of a comparison stands for, each as its changes. `a=1,b=2` is one with two
 * changes, `a=1,2` is two, and `a=1,2,b=3,4` is all four.
 */
export function variantsIn(set: string): string[][] {
  const choices: [path: string, values: string[]][] = [];
  for (const item of itemsOf(set)) {
    if (choices.length === 0 || /^[^\s{"'[=][^\s{"'=]*\s*=/.test(item)) {
      const [path, value] = within('set', () => splitChange(item));
      if (path === 'seed')
        throw new InputError('set: all variants run on the same seeds. To choose them, give seed apart.');
      choices.push([path, [value]]);
    } else if (/^0\d\d$/.test(item) || item === '') {
      throw new InputError(`set: a comma parts the values in ${quote(set)}. Write numbers without one.`);
    } else choices.at(-1)![1].push(item);
  }
  return choices.reduce<string[][]>(
    (variants, [path, values]) => {
      if (variants.length * values.length > VARIANTS_MAX) throw tooManyVariants();
      return variants.flatMap((changes) => values.map((value) => [...changes, `${path}=${value}`]));
    },
    [[]],
  );
}
