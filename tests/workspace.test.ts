import { readScenario, scenarioJsonSchema } from '@fleet-twin/simulation';
import Ajv from 'ajv';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from './support/product';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

it('locks a native build for every platform that a dependency has one for', () => {
  const { packages } = JSON.parse(read('package-lock.json'));
  const locked = new Set(Object.keys(packages).map((path) => path.split('node_modules/').at(-1)));
  const optional = Object.values(packages).flatMap((entry) => Object.keys(entry.optionalDependencies ?? {}));
  expect(optional).toContain('@chdb/lib-darwin-arm64');
  expect(optional.filter((name) => !locked.has(name))).toEqual([]);
});

describe('the published scenario schema', () => {
  const published = JSON.parse(read('docs/scenario.schema.json'));
  const isValid = new Ajv({ strict: false }).compile(published);
  const scenarios = [
    ...readdirSync(join(ROOT, 'examples')).map((name) => [name, read(`examples/${name}`)]),
    ...[...read('docs/scenarios.md').matchAll(/```yaml\n(.*?)```/gs)].map(([, text], index) => [
      `listing ${index} of the docs`,
      text,
    ]),
  ];

  it('is current (npm run schema writes it)', () => expect(published).toEqual(scenarioJsonSchema()));

  it.each(scenarios)('accepts %s, as the reader does', (file, text) => {
    expect([isValid(parse(text)), isValid.errors]).toEqual([true, null]);
    expect(readScenario({ file, text }).warnings).toEqual([]);
  });

  const group = { name: 'a', devices: 1, firmware: 'config-poller' };
  it.each([
    {},
    { groups: [{ ...group, devices: undefined }] },
    { groups: [group], duration: 10 },
    { groups: [group], extra: 1 },
    { groups: [{ ...group, with: { url: 'a' } }] },
    { groups: [group], faults: [{ kind: 'power-cut', at: '1m' }] },
  ])('refuses %j', (scenario) => expect(isValid(scenario)).toBe(false));
});
