import { InputError } from '@fleet-twin/events';
import { readTextFile } from '@fleet-twin/importers';
import type { BuildFailure, BuildOptions, Message } from 'esbuild';
import { readFileSync, statSync } from 'node:fs';
import { createRequire, SourceMap, type SourceMapPayload, type SourceOrigin } from 'node:module';
import { basename, dirname, isAbsolute, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';

export const API_MODULE = 'fleet-twin/firmware';
const ERRORS_SHOWN_MAX = 5;
const MODULE_BYTES_MAX = 16 * 1024 * 1024;

/** A firmware module and all that it imports, as one CommonJS script. */
export interface Compiled {
  readonly code: string;
  /** What the script is called in stack traces. */
  readonly filename: string;
  /** Its place, for `require` and `__dirname`. */
  readonly home: string;
  /** The user's file and line that a stack trace first passes through. */
  readonly locate: (thrown: unknown) => string | undefined;
}

/** Types are stripped, not checked. Paths in messages are relative to `directory`. */
export function compile(entry: string, directory: string): Compiled {
  // Only a run with a module pays for loading the compiler.
  const { buildSync } = createRequire(__filename)('esbuild') as typeof import('esbuild');
  const home = isAbsolute(entry) ? entry : join(directory, 'firmware.js');
  try {
    const { outputFiles } = buildSync({
      ...inputFor(entry, directory),
      absWorkingDir: directory,
      outfile: 'firmware.js',
      write: false,
      bundle: true,
      platform: 'node',
      format: 'cjs',
      target: 'node20',
      external: [API_MODULE],
      define: {
        'import.meta.url': JSON.stringify(pathToFileURL(home).href),
        'import.meta.dirname': JSON.stringify(dirname(home)),
      },
      sourcemap: 'external',
      sourcesContent: false,
      logLevel: 'silent',
    });
    const [map, script] = outputFiles;
    const filename = `firmware:${script!.hash}`;
    return { code: script!.text, filename, home, locate: locator(filename, map!.text) };
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    throw errors ? new InputError(errors.slice(0, ERRORS_SHOWN_MAX).map(describe).join('; ')) : error;
  }
}

/** The compiler reads only UTF-8, so a module that was saved otherwise is handed to it as text. */
function inputFor(entry: string, directory: string): BuildOptions {
  if (!isAbsolute(entry)) return { entryPoints: [entry] };
  const sourcefile = relative(directory, entry);
  if (statSync(entry).size > MODULE_BYTES_MAX)
    throw new InputError(`${sourcefile}: is larger than the limit of 16 MiB.`);
  const bytes = readFileSync(entry);
  const { text } = readTextFile(bytes, sourcefile);
  if (text === new TextDecoder().decode(bytes)) return { entryPoints: [entry] };
  const loader = /ts$/i.test(entry) ? 'ts' : 'js';
  return { stdin: { contents: text, sourcefile: basename(entry), resolveDir: dirname(entry), loader } };
}

function describe({ location, text: given }: Message): string {
  const text = given
    .replace(/^Top-level await .*/, 'Firmware cannot use await')
    .replace(/^Could not resolve "fleet-twin"$/, `Import from "${API_MODULE}"`);
  return location ? `${location.file}:${location.line}: ${text}` : text;
}

function locator(filename: string, mapText: string): Compiled['locate'] {
  const map = new SourceMap(JSON.parse(mapText) as SourceMapPayload);
  return (thrown) => {
    const frame = thrown instanceof Error ? String(thrown.stack).split(`${filename}:`)[1] : undefined;
    const [, line, column] = /^(\d+):(\d+)/.exec(frame ?? '') ?? [];
    const origin: Partial<SourceOrigin> = line ? map.findOrigin(Number(line), Number(column)) : {};
    return origin.fileName ? `${origin.fileName}:${origin.lineNumber}` : undefined;
  };
}
