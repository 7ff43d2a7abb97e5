import {
  CONFIG_SCOPES,
  CONFIG_STORES,
  CHANNEL_TYPES,
  CLOSURE_REASONS,
  codesOf,
  HTTP_RESULTS,
  NETWORK_STATUSES,
  NOTIFICATION_TYPES,
  Reason,
} from '@fleet-twin/events';
import { CONFIG_FETCH_RESULTS, CONFIG_KEY_RESULTS, Status } from '@fleet-twin/microvisor';

// The header's enums, without the prefix of each name. Where the documentation's pages have another name for
// a value, both are here.

export const MvStatus = {
  ...Status,
  UNKNOWNENDPOINT: Status.UNKNOWNCHANNELENDPOINT,
  ITEMINDEXINVALID: Status.INDEXINVALID,
  HEADERINDEXINVALID: Status.INDEXINVALID,
} as const;
export const MvEventType = codesOf(NOTIFICATION_TYPES);
export const MvNetworkStatus = codesOf(NETWORK_STATUSES);
export const MvNetworkReason = { NOTCONNECTING: 0, ...Reason } as const;
export const MvChannelType = codesOf(CHANNEL_TYPES);
export const MvClosureReason = codesOf(CLOSURE_REASONS);
export const MvConfigKeyFetchScope = codesOf(CONFIG_SCOPES);
export const MvConfigKeyFetchStore = {
  ...codesOf(CONFIG_STORES),
  STORE: CONFIG_STORES.indexOf('CONFIG'),
} as const;
export const MvConfigFetchResult = codesOf(CONFIG_FETCH_RESULTS);
export const MvConfigKeyFetchResult = codesOf(CONFIG_KEY_RESULTS);
export const MvHttpResult = codesOf(HTTP_RESULTS);
