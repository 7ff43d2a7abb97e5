import type { Identity } from '@fleet-twin/events';
import type { AnalyticsService } from '../contracts/analytics';
import type { Methods } from '../peers/channel';
import type { Peers } from '../peers/peers';
import { methodsOf, namesIn, type Routes, standIn } from './plain';

const ROUTES: Routes<AnalyticsService> = {
  fleets: 'any',
  saveFleets: 'any',
  sizes: 'any',
  storedAmong: 'any',
  firstSeenUs: 'any',
  expiredThroughUs: 'any',
  labelsInUse: 'any',
  labels: 'any',
  state: 'any',
  devices: 'any',
  diff: 'any',
  selectedEvents: 'any',
  eventSpan: 'any',
  events: 'any',
  trend: 'any',
  trendDevices: 'any',
  activity: 'any',
  overview: 'any',
  grid: 'any',
  gridDevice: 'any',
  findings: 'any',
  saveFindings: 'any',
  deviceIds: 'any',
  timing: 'any',
  drift: 'any',
  incidents: 'any',
  incident: 'any',
  recording: 'any',
  traffic: 'any',
  sample: 'any',
  diskBytes: 'any',
  configChanges: 'any',
  dropConfigChanges: 'any',
  deadLetters: 'any',
  saveDeadLetters: 'any',
  // The statements of a lost copy may still be running.
  rebuild: 'once',
  measureLiveCopy: 'once',
  drop: 'all',
};

const IDENTITIES_AT_ONCE = 50_000;

export function remoteAnalytics(peers: Peers): AnalyticsService {
  return Object.assign(standIn(peers, 'analytics', ROUTES), {
    // A caller may give a million whole events, which would make too large a frame.
    async storedAmong(fleetId: number, given: readonly Identity[]) {
      const found: Identity[][] = [];
      for (let first = 0; first < given.length; first += IDENTITIES_AT_ONCE) {
        const identities = given
          .slice(first, first + IDENTITIES_AT_ONCE)
          .map(({ device, boot, seq }) => ({ device, boot, seq }));
        found.push(await peers.any('analytics', 'storedAmong', [fleetId, identities]));
      }
      return found.flat();
    },
  });
}

export const analyticsMethods = (local: AnalyticsService): Methods =>
  methodsOf('analytics', local, namesIn(ROUTES));
