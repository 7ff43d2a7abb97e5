import type { AnalyticsService } from '../contracts/analytics';
import type { Methods } from '../peers/channel';
import type { Peers } from '../peers/peers';
import { methodsOf, type Routes, standIn } from './plain';

const ROUTES: Routes<AnalyticsService> = {
  fleets: 'any',
  saveFleets: 'any',
  sizes: 'any',
  storedAmong: 'any',
  firstSeenUs: 'any',
  expiredThroughUs: 'any',
  labelsInUse: 'any',
  state: 'any',
  devices: 'any',
  events: 'any',
  trend: 'any',
  deviceIds: 'any',
  timing: 'any',
  drift: 'any',
  configChanges: 'any',
  dropConfigChanges: 'any',
  deadLetters: 'any',
  saveDeadLetters: 'any',
  // The statements of a lost copy may still be running.
  rebuild: 'once',
  drop: 'all',
};

export const remoteAnalytics = (peers: Peers): AnalyticsService => standIn(peers, 'analytics', ROUTES);

export const analyticsMethods = (local: AnalyticsService): Methods =>
  methodsOf('analytics', local, Object.keys(ROUTES));
