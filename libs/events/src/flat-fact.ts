import { type Fact, type Field, FIELD_LIST, type Layout, LAYOUTS } from './vocabulary';

// Code that reaches a field by its name in a variable is several times slower than code that spells the name out,
// and every event is converted at least three times. So the two conversions are compiled from the vocabulary,
// which is the only text that goes into them.

const FIELDS_MAX = Math.max(...LAYOUTS.map(({ fields }) => fields.length));

/** A fact as the codecs see it: a layout, and a value at each of its positions. One is used for many facts in turn. */
export class FlatFact {
  layout = LAYOUTS[0]!;
  /** Enums are here by their code. */
  readonly numbers = new Float64Array(FIELDS_MAX);
  /** A text that the fact lacks is ''. */
  readonly texts = new Array<string>(FIELDS_MAX).fill('');
  private readonly conversions = (compiled ??= compile());

  set(fact: Fact): void {
    this.layout = LAYOUTS[this.conversions.flatten(fact, this.numbers, this.texts)]!;
  }

  toFact(): Fact {
    return this.conversions.build(this.layout.code, this.numbers, this.texts);
  }
}

interface Conversions {
  /** Returns the type's code. */
  flatten(fact: Fact, numbers: Float64Array, texts: string[]): number;
  build(code: number, numbers: Float64Array, texts: readonly string[]): Fact;
}

/** Not made until it is needed: the dashboard loads this file, and may not compile code. */
let compiled: Conversions | undefined;

function compile(): Conversions {
  const source = `
    ${FIELD_LIST.filter(({ kind }) => kind === 'enum')
      .map(enumSource)
      .join('\n')}
    return {
      flatten(fact, numbers, texts) { switch (fact.type) { ${LAYOUTS.map(flattenCase).join('\n')} } },
      build(code, numbers, texts) { switch (code) { ${LAYOUTS.map(buildCase).join('\n')} } },
    };`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- See the top of the file.
  return (new Function(source) as () => Conversions)();
}

function enumSource({ name, names }: Field): string {
  const cases = names.map((value, code) => `case '${value}': return ${code};`);
  return `const ${name}Names = ${JSON.stringify(names)};
    function ${name}Code(value) { switch (value) { ${cases.join(' ')} } }`;
}

function flattenCase({ type, code, fields }: Layout): string {
  const steps = fields.map(({ name, kind, isText }, at) =>
    isText
      ? `texts[${at}] = fact.${name} ?? '';`
      : `numbers[${at}] = ${kind === 'enum' ? `${name}Code(fact.${name})` : `fact.${name}`};`,
  );
  return `case '${type}': ${steps.join(' ')} return ${code};`;
}

function buildCase({ type, code, fields }: Layout): string {
  const entries = fields.map(({ name, kind, isText }, at) => {
    const number = kind === 'enum' ? `${name}Names[numbers[${at}]]` : `numbers[${at}]`;
    return `${name}: ${isText ? `texts[${at}]` : number}`;
  });
  const literal = (kept: string[]) => `{ type: '${type}', ${kept.join(', ')} }`;
  const cause = fields.findIndex(({ kind }) => kind === 'cause');
  const withoutCause = cause < 0 ? '' : `texts[${cause}] === '' ? ${literal(entries.toSpliced(cause, 1))} : `;
  return `case ${code}: return ${withoutCause}${literal(entries)};`;
}
