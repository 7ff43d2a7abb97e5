import { createBench } from '../index';
import { BYTE_STREAM_CASES } from './testing/byte-stream-cases';
import { CLOCK_CASES } from './testing/clock-cases';
import { CLOSE_CHANNEL_CASES } from './testing/close-channel-cases';
import { CONFIG_FETCH_CASES } from './testing/config-fetch-cases';
import { DEVICE_ID_CASES } from './testing/device-id-cases';
import { DOCUMENTED, RULED } from './testing/documented';
import { listCases, runCase } from './testing/harness';
import { HTTP_CASES } from './testing/http-cases';
import { NETWORK_CASES } from './testing/network-cases';
import { NOTIFICATION_CASES } from './testing/notification-cases';
import { OPEN_CHANNEL_CASES } from './testing/open-channel-cases';
import { SERVER_LOG_CASES } from './testing/server-log-cases';

const CASES = listCases([
  NOTIFICATION_CASES,
  NETWORK_CASES,
  OPEN_CHANNEL_CASES,
  CLOSE_CHANNEL_CASES,
  BYTE_STREAM_CASES,
  CONFIG_FETCH_CASES,
  HTTP_CASES,
  CLOCK_CASES,
  SERVER_LOG_CASES,
  DEVICE_ID_CASES,
]);

const listed = [DOCUMENTED, RULED]
  .flatMap((table) => Object.entries(table))
  .flatMap(([call, statuses]) => statuses.map((status) => `${call} ${status}`));
const covered = CASES.map(({ call, status }) => `${call} ${status}`);

it('has a case for every status of every call', () => {
  expect(listed.filter((pair) => !covered.includes(pair))).toEqual([]);
});

it('has no case for a status that is neither documented nor ruled', () => {
  expect(covered.filter((pair) => !listed.includes(pair))).toEqual([]);
});

it('lists every call that the bench has', () => {
  const calls = Object.keys(createBench()).filter((name) => /^mv[A-Z]/.test(name));
  expect(calls.toSorted()).toEqual(Object.keys(DOCUMENTED).toSorted());
});

for (const each of CASES) it(`${each.call} gives ${each.status}: ${each.description}`, () => runCase(each));
