// An enum that only gains names is changed without rewriting any row.
export const httpAndRestarts = [
  `ALTER TABLE events
  MODIFY COLUMN type Enum8(
    '' = 0, 'device.booted' = 1, 'device.labelled' = 2, 'application.crashed' = 3,
    'network.status-changed' = 4, 'network.reasons-changed' = 5, 'network.requested' = 6,
    'network.released' = 7, 'center.opened' = 8, 'center.closed' = 9, 'notification.posted' = 10,
    'notification.handled' = 11, 'notification.overrun' = 12, 'channel.opened' = 13,
    'channel.refused' = 14, 'channel.written' = 15, 'channel.read' = 16, 'channel.closed' = 17,
    'channel.released' = 18, 'config.requested' = 19, 'config.fetch-ended' = 20, 'clock.synced' = 21,
    'call.failed' = 22, 'notification.dropped' = 23, 'http.requested' = 24, 'http.ended' = 25,
    'log.written' = 26, 'device.powered-off' = 27, 'kernel.crashed' = 28, 'update.installed' = 29
  ),
  MODIFY COLUMN call Enum8(
    '' = 0, 'mvSetupNotifications' = 1, 'mvCloseNotifications' = 2, 'mvRequestNetwork' = 3,
    'mvGetNetworkStatus' = 4, 'mvReleaseNetwork' = 5, 'mvGetNetworkReasons' = 6, 'mvOpenChannel' = 7,
    'mvReadChannel' = 8, 'mvReadChannelComplete' = 9, 'mvWriteChannel' = 10,
    'mvWriteChannelStream' = 11, 'mvCloseChannel' = 12, 'mvGetChannelClosureReason' = 13,
    'mvSendConfigFetchRequest' = 14, 'mvReadConfigFetchResponseData' = 15,
    'mvReadConfigResponseItem' = 16, 'mvGetMicroseconds' = 17, 'mvGetWallTime' = 18,
    'mvSendHttpRequest' = 19, 'mvReadHttpResponseData' = 20, 'mvReadHttpResponseHeader' = 21,
    'mvReadHttpResponseBody' = 22, 'mvServerLoggingInit' = 23, 'mvServerLog' = 24, 'mvGetDeviceId' = 25
  ),
  ADD COLUMN IF NOT EXISTS result Enum8(
    '' = 0, 'OK' = 1, 'UNSUPPORTEDURISCHEME' = 2, 'UNSUPPORTEDMETHOD' = 3, 'INVALIDHEADERS' = 4,
    'INVALIDTIMEOUT' = 5, 'REQUESTFAILED' = 6, 'RESPONSETOOLARGE' = 7, 'ABANDONED' = 8, 'DISCONNECTED' = 9
  ) AFTER error,
  ADD COLUMN IF NOT EXISTS status_code UInt32 AFTER result`,
];
