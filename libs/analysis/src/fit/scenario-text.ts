import { comment, type Entry, yamlLines } from './commented-yaml';
import { GROUP } from './entries';
import type { Fit } from './result';
import { compareCommand, fitSummary } from './words';

const LEGEND =
  'Each value is read from the log, fitted so that the recovery follows the recorded one, or assumed because the log cannot tell.';

export function bodyText(entries: readonly Entry[]): string {
  return `${yamlLines(entries).join('\n')}\n`;
}

/** The file: its values, between comments on how far to trust them and what to try. */
export function scenarioText(fit: Omit<Fit, 'scenario'>, entries: readonly Entry[], file: string): string {
  const head = [
    ...fitSummary(fit).flatMap((sentence) => comment(sentence)),
    ...fit.warnings.flatMap((warning) => comment(`Warning: ${warning}`)),
    ...(fit.unknowns.length > 0 ? ['#', '# The log cannot tell:'] : []),
    ...fit.unknowns.flatMap((sentence) => comment(`- ${sentence}`)),
    '#',
    ...comment(LEGEND),
    ...comment(
      `For another incident like it, change the fault's "at" and the devices of the group "${GROUP}".`,
    ),
  ];
  const name = /^[\w./][\w./-]*$/.test(file) ? file : 'FILE';
  return `${head.join('\n')}\n${bodyText(entries)}\n# Worth trying:\n#   ${compareCommand(name, fit.whatIfs)}\n`;
}

export function valuesOf(entries: readonly Entry[]): Fit['values'] {
  return entries.flatMap(({ path, value, origin, why }) => {
    if (!origin || !why || value.startsWith('*')) return [];
    const steps = path[0] === 'groups' ? path.with(1, path[1] === 0 ? GROUP : 'others') : path;
    return { path: steps.join('.'), value: value.replace(/^&\w+ /, ''), origin, why };
  });
}
