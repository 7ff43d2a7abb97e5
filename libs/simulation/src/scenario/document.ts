import { InputError } from '@fleet-twin/events';
import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  parseDocument,
  Parser,
  visit,
} from 'yaml';
import { asTyped } from './pasted';

export const SCENARIO_BYTES_MAX = 1024 * 1024;
const NESTING_MAX = 16;
const NO_VALUE = ['', '~', 'null'];
const ALIAS_USES_MAX = 2000;

export type Path = readonly PropertyKey[];

export function pathText(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '');
}

const YAML_FIXES: Record<string, string> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  MULTIPLE_DOCS: 'Keep one scenario in a file.',
};

/** A YAML or JSON text as plain data, which can say on what line each value stood. */
export class ScenarioDocument {
  readonly data: unknown;
  /** The places whose values have been given apart from the file. */
  changed: readonly Path[] = [];
  private readonly lines = new LineCounter();
  private readonly document: Document;

  constructor(
    given: string,
    readonly file: string,
  ) {
    if (given.length > SCENARIO_BYTES_MAX)
      throw new InputError(`${file}: is larger than the limit of 1 MiB.`);
    const text = asTyped(given);
    this.checkNesting(text);
    this.document = parseDocument(text, {
      schema: 'failsafe',
      merge: true,
      // The parser's own check for repeated keys is quadratic.
      uniqueKeys: false,
      // Pretty errors quote the line, which may hold a secret.
      prettyErrors: false,
      logLevel: 'error',
      lineCounter: this.lines,
    });
    const [error] = this.document.errors;
    if (error) {
      const fix = YAML_FIXES[error.code] ?? 'Check the indentation, quotes and brackets up to this line.';
      throw this.errorAt(
        error.pos[0],
        `this is not valid YAML or JSON (${error.message.split(/[:;] /)[0]}). ${fix}`,
      );
    }
    this.tidy();
    try {
      this.data = this.document.toJS({ maxAliasCount: ALIAS_USES_MAX });
    } catch {
      throw new InputError(
        `${file}: its aliases cannot be expanded, or expand past the limit. Write the values out.`,
      );
    }
  }

  /** Where a value was given, for a message. */
  placeOf(path: Path): string {
    const isChanged = this.changed.some((keys) => keys.every((key, index) => key === path[index]));
    return isChanged ? `${this.file}, as changed` : `${this.file}:${this.lineOf(path)}`;
  }

  /** The line of a value's key, or of the nearest thing around it that is in the file. */
  lineOf(path: Path): number {
    let node: unknown = this.document.contents;
    let offset = startOf(node) ?? 0;
    for (const step of path) {
      const pair = isMap(node)
        ? node.items.find(({ key }) => isScalar(key) && key.value === step)
        : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      offset = startOf(pair?.key ?? node) ?? offset;
    }
    return this.lines.linePos(offset).line;
  }

  /** The composer recurses, so depth is checked on the flat token stream first. */
  private checkNesting(text: string): void {
    const parser = new Parser();
    for (const token of new Lexer().lex(text)) {
      Array.from(parser.next(token));
      if (parser.stack.length <= NESTING_MAX) continue;
      const line = text.slice(0, parser.offset).split('\n').length;
      throw new InputError(`${this.file}:${line}: is nested deeper than the limit of ${NESTING_MAX} levels.`);
    }
  }

  /** Refuses repeated keys and loops, and makes null of every way to write no value. */
  private tidy(): void {
    const anchors = new Map<string, unknown>();
    visit(this.document, (_, node, ancestors) => {
      if (!isNode(node)) return;
      if (node.anchor) anchors.set(node.anchor, node);
      if (!isMap(node) && !isSeq(node) && !isScalar(node)) {
        const target = anchors.get(node.source);
        if (target && !ancestors.some((ancestor) => ancestor === target)) return;
        throw this.errorAt(
          startOf(node),
          'an alias names no finished anchor. Put text that starts with * in quotes.',
        );
      }
      if (!isMap(node)) return;
      const keys = new Set<unknown>();
      for (const pair of node.items) {
        const { key, value } = pair;
        if (isScalar(value) && value.type === 'PLAIN' && NO_VALUE.includes(value.source ?? ''))
          pair.value = null;
        if (!isScalar(key) || key.value === '__proto__') {
          throw this.errorAt(startOf(key), 'this cannot be a key. Use a plain name.');
        }
        if (keys.has(key.value)) {
          throw this.errorAt(startOf(key), `${String(key.value)}: is given twice. Remove one.`);
        }
        // A key without a value may be a piece of an unquoted secret, and is left for the schema to refuse.
        if (pair.value) keys.add(key.value);
      }
    });
  }

  private errorAt(offset: number | undefined, message: string): InputError {
    return new InputError(`${this.file}:${this.lines.linePos(offset ?? 0).line}: ${message}`);
  }
}

function startOf(node: unknown): number | undefined {
  return isNode(node) ? node.range?.[0] : undefined;
}
