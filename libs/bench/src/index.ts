// The package's `fleet-twin/microvisor`.
export {
  ApplicationCrash,
  MvConfigKeyFetchParams,
  MvConfigKeyToFetch,
  MvConfigResponseData,
  MvConfigResponseReadItemParams,
  MvHttpHeader,
  MvHttpRequest,
  MvHttpResponseData,
  MvNotification,
  MvNotificationSetup,
  MvOpenChannelParams,
  MvRequestNetworkParams,
  RAM_BYTES,
  RAM_START,
} from '@fleet-twin/microvisor';
export type * from './bench';
export { createBench } from './create-bench';
export * from './enums';
