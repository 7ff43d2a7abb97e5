import { resumption } from './resumption';

const extents = [{ first: 10, end: 50 }];

it.each([
  ['its commit', 20, 20, []],
  ['the start, without a commit', undefined, 10, []],
  ['the start, of a topic that was made anew', 70, 10, []],
  ['the start, and knows what it has missed', 4, 10, [{ partition: 0, from: 4, to: 10 }]],
])('resumes a group without positions at %s', (_, offset, start, missed) => {
  expect(resumption([0], { extents, commits: [{ offset }] })).toEqual({
    starts: new Map([[0, start]]),
    restore: [],
    missed,
  });
});

it.each([
  ['is ahead of the commit', { position: 30 }, 30, false],
  ['has lost its last writes', { position: 15 }, 15, false],
  ['is at the very end', { position: 50 }, 50, false],
  ['has been wiped', {}, 40, true],
  ['was being restored', { position: -7 }, 40, true],
  ['is behind what Kafka keeps', { position: 9 }, 40, true],
  ['is past the end', { position: 51 }, 40, true],
  ['may be of an earlier topic', { position: 30, committed: undefined }, 40, true],
  ['has been wiped, and the history has taken nothing', { history: undefined }, 10, true],
])('resumes a store that %s', (_, given, start, restores) => {
  const { position, committed, history } = { committed: 20, history: 40, ...given };
  const store = { positions: [position], history: [{ offset: history }] };
  expect(resumption([0], { extents, commits: [{ offset: committed }], store })).toEqual({
    starts: new Map([[0, start]]),
    restore: restores ? [{ partition: 0, from: position, to: start }] : [],
    missed: [],
  });
});
