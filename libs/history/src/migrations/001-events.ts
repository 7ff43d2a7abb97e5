// The log is trimmed once rows are inserted, so an insert has to reach the disk before it returns.
export const DURABLE = `fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1,
  old_parts_lifetime = 10`;

export const STATUS = `Enum8(
  '' = 0, 'DELIBERATELYOFFLINE' = 1, 'CONNECTED' = 2, 'CONNECTING' = 3, 'DISCONNECTEDWITHLINKUP' = 4
)`;

export const eventsAndRollups = [
  // The log delivers at least once. A repeated row has the same key, and collapses.
  `CREATE TABLE IF NOT EXISTS events (
    fleet_id UInt64,
    device String,
    boot UInt32,
    seq UInt64 CODEC(Delta, ZSTD(1)),
    at DateTime64(6, 'UTC') CODEC(Delta, ZSTD(1)),
    type Enum8(
      '' = 0, 'device.booted' = 1, 'device.labelled' = 2, 'application.crashed' = 3,
      'network.status-changed' = 4, 'network.reasons-changed' = 5, 'network.requested' = 6,
      'network.released' = 7, 'center.opened' = 8, 'center.closed' = 9, 'notification.posted' = 10,
      'notification.handled' = 11, 'notification.overrun' = 12, 'channel.opened' = 13,
      'channel.refused' = 14, 'channel.written' = 15, 'channel.read' = 16, 'channel.closed' = 17,
      'channel.released' = 18, 'config.requested' = 19, 'config.fetch-ended' = 20, 'clock.synced' = 21,
      'call.failed' = 22
    ),
    labels String,
    status ${STATUS},
    reasons UInt16,
    handle UInt32,
    handles UInt32,
    irq UInt32,
    notification Enum8(
      '' = 0, 'NOEVENT' = 1, 'NETWORKSTATUSCHANGED' = 2, 'CHANNELDATAREADABLE' = 3,
      'CHANNELDATAWRITESPACE' = 4, 'CHANNELNOTCONNECTED' = 5, 'UPDATEDOWNLOADED' = 6
    ),
    tag UInt32,
    channel UInt32,
    channel_type Enum8('' = 0, 'OPAQUEBYTES' = 1, 'MQTT' = 2, 'HTTP' = 3, 'CONFIGFETCH' = 4),
    reason Enum8(
      '' = 0, 'NONE' = 1, 'CHANNELCLOSEDBYSERVER' = 2, 'CHANNELRESETBYSERVER' = 3,
      'NETWORKDISCONNECTED' = 4, 'CONNECTIONTERMINATED' = 5, 'NOTYETOPEN' = 6,
      'CLOSEDBYAPPLICATION' = 7, 'UNEXPECTEDLYTERMINATED' = 8
    ),
    bytes UInt32,
    keys UInt32,
    outcome Enum8(
      '' = 0, 'OK' = 1, 'KEYNOTFOUND' = 2, 'SERVERERROR' = 3, 'RESPONSETOOLARGE' = 4, 'ABANDONED' = 5,
      'DISCONNECTED' = 6
    ),
    latency_us UInt64,
    offset_us Int64,
    call Enum8(
      '' = 0, 'mvSetupNotifications' = 1, 'mvCloseNotifications' = 2, 'mvRequestNetwork' = 3,
      'mvGetNetworkStatus' = 4, 'mvReleaseNetwork' = 5, 'mvGetNetworkReasons' = 6, 'mvOpenChannel' = 7,
      'mvReadChannel' = 8, 'mvReadChannelComplete' = 9, 'mvWriteChannel' = 10,
      'mvWriteChannelStream' = 11, 'mvCloseChannel' = 12, 'mvGetChannelClosureReason' = 13,
      'mvSendConfigFetchRequest' = 14, 'mvReadConfigFetchResponseData' = 15,
      'mvReadConfigResponseItem' = 16, 'mvGetMicroseconds' = 17, 'mvGetWallTime' = 18
    ),
    error Enum8(
      '' = 0, 'OKAY' = 1, 'TIMENOTSET' = 2, 'PARAMETERFAULT' = 3, 'INVALIDBUFFERSIZE' = 4,
      'PERIPHERALACCESSFAULT' = 5, 'BUFFERALREADYINUSE' = 6, 'INVALIDINTERRUPT' = 7,
      'INVALIDHANDLE' = 8, 'TOOMANYNOTIFICATIONBUFFERS' = 9, 'INVALIDVECTOR' = 10, 'UNAVAILABLE' = 11,
      'UNSUPPORTEDSTRUCTUREVERSION' = 12, 'TOOMANYCHANNELS' = 13, 'UNKNOWNCHANNELENDPOINT' = 14,
      'UNKNOWNCHANNELTYPE' = 15, 'CHANNELCLOSED' = 16, 'NETWORKNOTCONNECTED' = 17, 'RATELIMITED' = 18,
      'INVALIDBUFFERALIGNMENT' = 19, 'LATEFAULT' = 20, 'RESPONSENOTPRESENT' = 21, 'INDEXINVALID' = 22,
      'OFFSETINVALID' = 23, 'REQUESTALREADYSENT' = 24, 'REQUESTUNSUCCESSFUL' = 25,
      'LOGMESSAGETOOLONG' = 26, 'LOGGINGDISABLEDBYSERVER' = 27, 'TOOMANYCONFIGKEYS' = 28,
      'UNKNOWNCONFIGSTORE' = 29, 'UNKNOWNCONFIGSCOPE' = 30, 'INVALIDCONFIGKEY' = 31,
      'INVALIDAUTHENTICATION' = 32, 'WRONGDATAREQUESTED' = 33, 'INTERNALERROR' = 34,
      'TOOMANYELEMENTS' = 35, 'REQUIREDELEMENTMISSING' = 36, 'MICROVISORBUSY' = 37,
      'ADDRESSOUTOFRANGE' = 38, 'INPUTTOOLONG' = 39
    ),
    sent_at DateTime64(6, 'UTC') CODEC(ZSTD(1)),
    stored_at DateTime64(6, 'UTC') DEFAULT now64(6, 'UTC') CODEC(ZSTD(1))
  ) ENGINE = ReplacingMergeTree PARTITION BY fleet_id ORDER BY (device, boot, seq) SETTINGS ${DURABLE}`,

  // The two rollups hold no sums, so a repeated insert leaves them as they were.
  `CREATE TABLE IF NOT EXISTS device_changes (
    fleet_id UInt64,
    device String,
    boot UInt32,
    seq UInt64,
    at DateTime64(6, 'UTC'),
    status ${STATUS},
    sets_reasons Bool,
    reasons UInt16,
    labels LowCardinality(String)
  ) ENGINE = ReplacingMergeTree PARTITION BY fleet_id ORDER BY (device, boot, seq) SETTINGS ${DURABLE}`,

  `CREATE TABLE IF NOT EXISTS device_spans (
    fleet_id UInt64,
    device String,
    first_at SimpleAggregateFunction(min, DateTime64(6, 'UTC')),
    last_at SimpleAggregateFunction(max, DateTime64(6, 'UTC')),
    first_rank SimpleAggregateFunction(min, UInt128),
    last_rank SimpleAggregateFunction(max, UInt128)
  ) ENGINE = AggregatingMergeTree PARTITION BY fleet_id ORDER BY device SETTINGS ${DURABLE}`,

  `CREATE MATERIALIZED VIEW IF NOT EXISTS device_changes_feed TO device_changes AS
  SELECT fleet_id, device, boot, seq, at,
    if(type = 'device.booted', CAST('CONNECTING' AS ${STATUS}), events.status) AS status,
    type IN ('device.booted', 'network.status-changed', 'network.reasons-changed') AS sets_reasons,
    reasons, labels
  FROM events WHERE sets_reasons OR labels != ''`,

  `CREATE MATERIALIZED VIEW IF NOT EXISTS device_spans_feed TO device_spans AS
  SELECT fleet_id, device, min(at) AS first_at, max(at) AS last_at,
    min(bitShiftLeft(toUInt128(boot), 64) + seq AS rank) AS first_rank, max(rank) AS last_rank
  FROM events GROUP BY fleet_id, device`,

  `CREATE TABLE IF NOT EXISTS fleets (
    id UInt64,
    version UInt32,
    name String,
    source String,
    state String,
    created_at DateTime64(6, 'UTC')
  ) ENGINE = ReplacingMergeTree(version) ORDER BY id SETTINGS ${DURABLE}`,
];
