import { DAY_US, formatDuration, formatTime, SECOND_US } from '@fleet-twin/events';
import { sum } from '../statistics';
import { roughly, whole } from '../wording';
import { doubtsAbout } from './doubts';
import type { LogCosts } from './kafka-bytes';
import { countOf, redisBytes, storedBytes, type TwinLengths } from './redis-memory';
import type { Figure, Sizing, SizingFigures } from './sizing';
import { longestWaitSeconds, type Period, type Phases, stretchOf, type Traffic } from './traffic';
import { counted } from './wording';

const DAY_SECONDS = DAY_US / SECOND_US;
const RATE_ROWS_MAX = 360;

/** The system that is to be sized. */
export interface Target {
  readonly devices: number;
  readonly partitions: number;
  readonly sendEveryUs: number;
  readonly retentionUs: number;
}

export interface TableSize {
  readonly table: string;
  readonly rows: number;
  readonly bytes: number;
}

/** Merged tables that hold what a live feed would have written. */
export interface DiskCost {
  /** Those with rows for some or all of a sample of `events` events. */
  readonly tables: readonly TableSize[];
  readonly events: number;
  /** The one with a row for each sending. */
  readonly sendings: TableSize;
}

export interface Measurements {
  readonly traffic: Traffic;
  readonly phases: Phases;
  readonly log: LogCosts;
  readonly drain: { readonly events: number; readonly seconds: number };
  readonly twins: TwinLengths;
  /** The bytes of the fleet's parts as they are. */
  readonly storedBytes: number;
  readonly disk: DiskCost;
}

type Known = Measurements & { readonly target: Target; readonly scale: number; readonly perDay: number };

const rounded = (value: number) => (value >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
const basedOn =
  (basis: Figure['basis']) =>
  (value: number, unit: Figure['unit'], from: string): Figure => ({
    value: rounded(value),
    unit,
    basis,
    from,
  });
const [measured, extrapolated] = [basedOn('measured'), basedOn('extrapolated')];
const secondsOf = ({ fromUs, toUs }: Period) => (toUs - fromUs) / SECOND_US;

export function deriveSizing(subject: string, measurements: Measurements, target: Target): Sizing {
  const { traffic, phases } = measurements;
  const scale = target.devices / traffic.devices;
  const known = { ...measurements, target, scale, perDay: phases.steady.perSecond * scale * DAY_SECONDS };
  const kafka = kafkaFigures(known);
  const tables = tableFigures(known);
  return {
    subject,
    run: {
      devices: traffic.devices,
      events: phases.whole.events,
      start: formatTime(traffic.fromUs),
      end: formatTime(traffic.toUs),
    },
    devices: target.devices,
    retention: formatDuration(target.retentionUs),
    sendEvery: formatDuration(target.sendEveryUs),
    partitions: { available: target.partitions, enough: kafka.partitionsNeeded.value <= target.partitions },
    events: eventFigures(known),
    kafka,
    redis: redisFigures(known),
    clickhouse: clickhouseFigures(known, sum(tables.map(({ bytesPerDay }) => bytesPerDay.value))),
    tables,
    rates: ratesOf(traffic),
    warnings: doubtsAbout(traffic, phases, target.devices),
  };
}

/** A figure of the run, which for a fleet of another size is one of those that scale with it. */
function scaled({ scale, traffic }: Known, value: number, unit: Figure['unit'], from: string): Figure {
  if (scale === 1) return measured(value, unit, from);
  const times = `${rounded(scale).toLocaleString('en-US')} × that of ${counted(traffic.devices, 'device')}`;
  return extrapolated(value * scale, unit, `${times}: ${from}`);
}

function eventFigures(known: Known): SizingFigures['events'] {
  const { whole: all, boot, steady } = known.phases;
  const within = (stretch: typeof all) =>
    `${counted(stretch.events, 'event')} in ${roughly(secondsOf(stretch))}`;
  const after = boot ? 'after the boot burst' : 'with no boot burst';
  return {
    meanPerSecond: scaled(known, all.perSecond, 'events/s', within(all)),
    peakPerSecond: scaled(known, all.peak, 'events/s', 'the busiest second'),
    bootSeconds: measured(
      boot ? secondsOf(boot) : 0,
      's',
      boot ? 'until the rate fell to that of the rest' : 'none was found',
    ),
    bootEvents: scaled(known, boot?.events ?? 0, 'events', 'counted once, and left out of a day'),
    steadyPerSecond: scaled(
      known,
      steady.perSecond,
      'events/s',
      `${within(steady)} ${after}, faults included`,
    ),
    steadyPeakPerSecond: scaled(known, steady.peak, 'events/s', `the busiest second ${after}`),
    perDay: extrapolated(Math.round(known.perDay), 'events', 'the steady mean for 24 hours'),
  };
}

function kafkaFigures({ log, drain, traffic, phases, target, scale, perDay }: Known): SizingFigures['kafka'] {
  const { live, bulk, json } = log;
  const carried = drain.events / drain.seconds;
  const feed = `${counted(live.events, 'event')} sent every ${formatDuration(target.sendEveryUs)} to ${counted(target.partitions, 'partition')}`;
  const aDay = ({ valueBytes, framingBytes, events }: typeof live) =>
    ((valueBytes + framingBytes) / events) * perDay;
  return {
    partitionEventsPerSecond: measured(
      carried,
      'events/s',
      `${counted(drain.events, 'event')} in live batches, through one partition into both stores on this hardware`,
    ),
    partitionsNeeded: extrapolated(
      Math.ceil((phases.whole.peak * scale) / carried),
      'partitions',
      'the peak over what one carries, with a copy of each consumer for each',
    ),
    steadyPartitionsNeeded: extrapolated(
      Math.ceil((phases.steady.perSecond * scale) / carried),
      'partitions',
      'likewise; with fewer, the lag grows without end',
    ),
    lagSeconds: extrapolated(
      longestWaitSeconds(traffic, (carried * target.partitions) / scale),
      's',
      `the backlog that the run's bursts would leave on ${counted(target.partitions, 'such partition')}`,
    ),
    recordsPerSecond: extrapolated(
      (live.records / live.events) * (perDay / DAY_SECONDS),
      'records/s',
      `${counted(live.records, 'record')} for ${feed}`,
    ),
    valueBytesPerEvent: (scale === 1 ? measured : extrapolated)(
      live.valueBytes / live.events,
      'bytes/event',
      scale === 1 ? `the batches of ${feed}` : `the batches of ${feed}, at the other fleet's rate`,
    ),
    framingBytesPerEvent: extrapolated(
      live.framingBytes / live.events,
      'bytes/event',
      "not measured: computed for those records from Kafka's format",
    ),
    bulkBytesPerEvent: measured(
      bulk.valueBytes / bulk.events,
      'bytes/event',
      'the same events in one sending, device by device',
    ),
    bytesPerDay: extrapolated(aDay(live), 'bytes/day', "a day's events, packed and framed, for each replica"),
    jsonBytesPerDay: extrapolated(
      aDay(json),
      'bytes/day',
      `a record of ${whole(json.valueBytes / json.events)} bytes and its framing for each event of another producer`,
    ),
  };
}

function redisFigures({ twins, target: { devices } }: Known): SizingFigures['redis'] {
  const count = countOf(twins.twins);
  const each = storedBytes(twins) / count;
  const bytes = redisBytes(twins, devices);
  return {
    bytesPerTwin: measured(each, 'bytes', `the mean of ${counted(count, 'stored twin')}`),
    overheadBytesPerTwin: extrapolated(
      bytes / devices - each,
      'bytes',
      "not measured: computed for those twins from Redis 7's hashes and jemalloc's sizes",
    ),
    bytes: extrapolated(bytes, 'bytes', `both for ${counted(devices, 'device')}, above an empty Redis`),
  };
}

function tableFigures({ disk, perDay, log }: Known): Sizing['tables'] {
  const aDay = ({ table, rows, bytes }: TableSize, times: number, of: string) => ({
    table,
    bytesPerDay: extrapolated(
      bytes * times,
      'bytes/day',
      `${whole(bytes)} bytes in ${counted(rows, 'row')}, ${of}`,
    ),
  });
  return [
    ...disk.tables.map((size) => aDay(size, perDay / disk.events, `for ${counted(disk.events, 'event')}`)),
    aDay(
      disk.sendings,
      ((log.sendings / log.live.events) * perDay) / disk.sendings.rows,
      'one for each sending',
    ),
  ];
}

function clickhouseFigures(known: Known, bytesPerDay: number): SizingFigures['clickhouse'] {
  const { disk, phases, target } = known;
  return {
    storedBytesPerEvent: measured(
      known.storedBytes / phases.whole.events,
      'bytes/event',
      "the fleet's parts in all tables, merged or not",
    ),
    bytesPerEvent: measured(
      sum(disk.tables.map(({ bytes }) => bytes)) / disk.events,
      'bytes/event',
      `a merged copy of ${counted(disk.events, 'steady event')} and their rollup, dated as by a live feed`,
    ),
    bytesPerDay: extrapolated(
      bytesPerDay,
      'bytes/day',
      "that for a day's events, and the timing of each sending",
    ),
    retainedBytes: extrapolated(
      (bytesPerDay * target.retentionUs) / DAY_US,
      'bytes',
      `${formatDuration(target.retentionUs)} of that, without room for merges`,
    ),
  };
}

function ratesOf(traffic: Traffic): Sizing['rates'] {
  const { length } = traffic.buckets;
  const width = Math.ceil(length / RATE_ROWS_MAX);
  return Array.from({ length: Math.ceil(length / width) }, (_, row) => {
    const { fromUs, perSecond, peak } = stretchOf(traffic, row * width, (row + 1) * width);
    return { second: (fromUs - traffic.fromUs) / SECOND_US, mean: rounded(perSecond), peak };
  });
}
