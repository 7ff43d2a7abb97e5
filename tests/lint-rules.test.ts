import { execFileSync } from 'node:child_process';
import { ROOT } from './support/product';

// ESLint loads its configuration with import(), which Jest's sandbox lacks, so it runs in a process of its own.
const LINT = `
  const { ESLint } = require('eslint');
  const eslint = new ESLint({ overrideConfig: require('typescript-eslint').configs.disableTypeChecked });
  (async () => {
    const rules = [];
    for (const [filePath, code] of JSON.parse(process.argv[1])) {
      rules.push((await eslint.lintText(code, { filePath }))[0].messages.map((message) => message.ruleId));
    }
    console.log(JSON.stringify(rules));
  })();`;

const PURE = 'libs/twin/src/index.ts';
const BOUNDARY = '@nx/enforce-module-boundaries';
const CASES = [
  [PURE, 'export const now = Date.now();', ['no-restricted-properties']],
  [PURE, 'export const now = new Date();', ['no-restricted-syntax']],
  [PURE, 'export const roll = Math.random();', ['no-restricted-properties']],
  [PURE, 'export const home = process.env.HOME;', ['no-restricted-globals']],
  [PURE, "export * from 'fs';", ['no-restricted-imports']],
  [PURE, "export * from '@nestjs/common';", ['no-restricted-imports']],
  [PURE, "export * from '@fleet-twin/state-store';", [BOUNDARY]],
  [PURE, "export * from '@fleet-twin/events';", []],
  ['services/gateway/src/index.ts', "export * from '@fleet-twin/twin-service';", [BOUNDARY]],
  ['services/gateway/src/index.ts', "export * from '../../twin/src/twins';", [BOUNDARY]],
  ['services/cli/src/main.ts', "export * from '@fleet-twin/twin-service';", []],
];

it('keeps pure libs pure, and services apart', () => {
  execFileSync('npx', ['nx', 'show', 'projects'], { cwd: ROOT, stdio: 'ignore' });
  const rules = JSON.parse(
    execFileSync(process.execPath, ['-e', LINT, JSON.stringify(CASES)], { cwd: ROOT, encoding: 'utf8' }),
  );
  expect(CASES.map(([file, code], index) => [file, code, rules[index]])).toEqual(CASES);
});
