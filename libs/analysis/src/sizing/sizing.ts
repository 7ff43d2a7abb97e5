import { z } from 'zod';

const Figure = z.object({
  value: z.number(),
  unit: z.enum(['events', 'events/s', 'records/s', 'bytes', 'bytes/day', 'bytes/event', 'partitions', 's']),
  basis: z.enum(['measured', 'extrapolated']),
  from: z.string().describe('What was measured, or what it is extrapolated from'),
});
export type Figure = z.infer<typeof Figure>;

const figure = (title: string) => Figure.describe(title);

/** The description of each part and figure is also its title in a table. */
export const SizingFigures = z.object({
  events: z
    .object({
      meanPerSecond: figure('Mean'),
      peakPerSecond: figure('Peak'),
      bootSeconds: figure('Length of the boot burst'),
      bootEvents: figure('Events of the boot burst'),
      steadyPerSecond: figure('Steady mean'),
      steadyPeakPerSecond: figure('Steady peak'),
      perDay: figure('A day'),
    })
    .describe('Events'),
  kafka: z
    .object({
      partitionEventsPerSecond: figure('One partition carries'),
      partitionsNeeded: figure('Partitions for the peak'),
      steadyPartitionsNeeded: figure('Partitions for the steady mean'),
      lagSeconds: figure('Longest lag'),
      recordsPerSecond: figure('Records, live'),
      valueBytesPerEvent: figure('Packed, live'),
      framingBytesPerEvent: figure("Kafka's framing, live"),
      bulkBytesPerEvent: figure('Packed, at best'),
      bytesPerDay: figure('A day, live'),
      jsonBytesPerDay: figure('A day more, if fed as JSON'),
    })
    .describe('Kafka'),
  redis: z
    .object({
      bytesPerTwin: figure('A twin and its id'),
      overheadBytesPerTwin: figure("Redis's cost for each"),
      bytes: figure('Memory'),
    })
    .describe('Redis'),
  clickhouse: z
    .object({
      storedBytesPerEvent: figure('As the run left it'),
      bytesPerEvent: figure('Merged, live'),
      bytesPerDay: figure('A day'),
      retainedBytes: figure('Over the retention'),
    })
    .describe('ClickHouse'),
});
export type SizingFigures = z.infer<typeof SizingFigures>;

export const Sizing = z.object({
  subject: z.string().describe("The scenario's file, or the fleet's name"),
  run: z
    .object({ devices: z.int(), events: z.int(), start: z.iso.datetime(), end: z.iso.datetime() })
    .describe('What was measured'),
  devices: z.int().describe('The size of the fleet that the figures are for'),
  retention: z.string(),
  sendEvery: z.string(),
  partitions: z.object({ available: z.int(), enough: z.boolean() }),
  ...SizingFigures.shape,
  tables: z
    .array(z.object({ table: z.string(), bytesPerDay: Figure }))
    .describe("The parts of ClickHouse's day"),
  rates: z
    .array(z.object({ second: z.number(), mean: z.number(), peak: z.number() }))
    .describe('Events a second of the measured fleet, from this second of the run to the next row'),
  warnings: z.array(z.string()),
});
export type Sizing = z.infer<typeof Sizing>;
