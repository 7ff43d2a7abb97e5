import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MvStatus } from '../index';
import { DOCUMENTED, RULED } from './testing/documented';

const page = readFileSync(join(__dirname, '../../../../docs/system-calls.md'), 'utf8');

it.each(Object.keys(DOCUMENTED))(
  'the reference page lists the statuses of %s, and marks the rulings',
  (call) => {
    const row = page.split('\n').find((line) => line.startsWith(`| \`${call}(`));
    const listed = [...row.matchAll(/`([A-Z]+)`(†?)/g)].filter(([, name]) => name in MvStatus);
    const expected = [...DOCUMENTED[call].slice(1), ...(RULED[call] ?? []).map((name) => `${name}†`)];
    expect(listed.map(([, name, mark]) => name + mark).sort()).toEqual(expected.sort());
  },
);
