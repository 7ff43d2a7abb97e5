import { Application, SECOND_US } from '../testing/application';
import { NetworkReason, Status } from '../testing/header';
import { awaitConnection, CONNECT_US, networkReasons } from '../testing/networks';

const HOUR_US = 3600 * SECOND_US;

/** What the wall clock says the time of boot was. Only a jump changes it. */
const epochUs = (app) => app.wallTime() - app.microseconds();

it('counts microseconds from 0 at boot, online or not', () => {
  const app = new Application();
  expect(app.microseconds()).toBe(0);
  app.mv.advance(1);
  expect(app.microseconds()).toBe(1);
  app.mv.advance(HOUR_US);
  expect(app.microseconds()).toBe(HOUR_US + 1);
});

it('keeps counting microseconds when only the application restarts', () => {
  const app = new Application();
  app.mv.advance(10 * SECOND_US);
  app.mv.inject({ kind: 'application-crash' });
  app.mv.advance(SECOND_US);
  expect(app.microseconds()).toBe(11 * SECOND_US);
});

it('counts microseconds from 0 again when the device restarts', () => {
  const app = new Application();
  app.mv.advance(10 * SECOND_US);
  app.mv.inject({ kind: 'power-cut', for: '1s' });
  app.mv.advance(3 * SECOND_US);
  expect(app.microseconds()).toBe(2 * SECOND_US);
});

it('has no wall time, and says RTCNOTSET, until the server has supplied it', () => {
  const app = new Application();
  const state = () => [
    app.mv.mvGetWallTime(app.out()),
    networkReasons(app).reasons & NetworkReason.RTCNOTSET,
  ];
  app.mv.advance(CONNECT_US - 1);
  expect(state()).toEqual([Status.TIMENOTSET, NetworkReason.RTCNOTSET]);
  app.settle();
  expect(state()).toEqual([Status.OKAY, 0]);
});

it('keeps wall time running while offline', () => {
  const app = new Application();
  awaitConnection(app);
  const beforeUs = app.wallTime();
  app.mv.dropNetwork();
  app.mv.advance(2 * HOUR_US);
  expect(app.wallTime() - beforeUs).toBe(2 * HOUR_US);
});

it.each([
  ['30s', 30 * SECOND_US],
  ['-30s', -30 * SECOND_US],
])("jumps by the server's %s on reconnecting, and leaves the microsecond clock alone", (by, jumpUs) => {
  const app = new Application();
  awaitConnection(app);
  const [beforeUs, uptimeUs] = [epochUs(app), app.microseconds()];
  app.mv.dropNetwork();
  app.mv.inject({ kind: 'clock-step', by });
  expect(epochUs(app)).toBe(beforeUs);
  app.mv.restoreNetwork();
  app.mv.advance(10 * SECOND_US);
  expect(epochUs(app) - beforeUs).toBe(jumpUs);
  expect(app.microseconds()).toBe(uptimeUs + 10 * SECOND_US);
});

it('refreshes wall time again and again while connected', () => {
  const app = new Application();
  awaitConnection(app);
  const syncs = () => app.mv.events.filter(({ type }) => type === 'clock.synced').length;
  const before = syncs();
  app.mv.advance(12 * HOUR_US);
  expect(syncs()).toBeGreaterThan(before + 1);
});
