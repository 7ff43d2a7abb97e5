// These three took over half of an event's bytes. Rows that are stored keep their codecs until they are merged.
export const eventCodecs = [
  `ALTER TABLE events
  MODIFY COLUMN channel CODEC(ZSTD(1)),
  MODIFY COLUMN tag CODEC(ZSTD(1)),
  MODIFY COLUMN latency_us CODEC(ZSTD(1))`,
];
