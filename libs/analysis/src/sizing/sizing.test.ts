import { BatchReader, DAY_US, SECOND_US } from '@fleet-twin/events';
import { deriveSizing } from './derive';
import { packed, sendingsOf } from './live-feed';
import { sizingPage } from './page';
import { redisBytes } from './redis-memory';
import { phasesOf } from './traffic';
import { bytesInWords } from './wording';

const times = (length, value) => Array(length).fill(value);

function trafficOf(counts, boots = 100) {
  const buckets = counts.map((events, second) => ({ events, peak: events, boots: second === 0 ? boots : 0 }));
  return { devices: 100, fromUs: 0, toUs: counts.length * SECOND_US, bucketUs: SECOND_US, buckets };
}

describe('the phases of a run', () => {
  it('keeps the lull of an attach within the boot burst', () => {
    const { boot, steady, whole } = phasesOf(trafficOf([500, 0, 0, 0, 300, 200, ...times(594, 10)]));
    expect([boot.toUs, boot.events]).toEqual([6 * SECOND_US, 1000]);
    expect([steady.perSecond, steady.peak, whole.peak]).toEqual([10, 10, 500]);
  });

  it('waits for the end of a ramp, however quiet its start', () => {
    const traffic = trafficOf([...times(50, 5), ...times(550, 10)]);
    traffic.buckets.forEach((bucket, second) => (bucket.boots = second < 50 ? 2 : 0));
    const { boot, steady } = phasesOf(traffic);
    expect([boot.toUs, steady.perSecond]).toEqual([50 * SECOND_US, 10]);
  });

  it('counts whole turns of devices that work in step', () => {
    const turn = [600, ...times(299, 0)];
    expect(phasesOf(trafficOf([...turn, ...turn])).steady.perSecond).toBe(2);
  });

  it('takes a busy start for no boot burst unless the devices booted in it', () => {
    const { boot, steady } = phasesOf(trafficOf([...times(100, 30), ...times(300, 10)], 3));
    expect([boot, steady.perSecond]).toEqual([undefined, 15]);
  });

  it('falls back on the second half while the rate keeps falling', () => {
    const { bootEnded, steady } = phasesOf(trafficOf(Array.from({ length: 100 }, (_, at) => 100 - at)));
    expect([bootEnded, steady.perSecond]).toEqual([false, 25.5]);
  });
});

describe('a sample as a live feed', () => {
  const events = Array.from({ length: 1000 }, (_, seq) => ({
    device: 'pump-7',
    boot: 1,
    seq,
    atUs: seq * 100_000,
    fact: { type: 'device.booted', cause: '' },
  }));

  it.each([
    [10, 1000],
    [100, 100],
    [1_000_000, 1],
  ])('at %d events a second fills %d sendings of 100 ms, and loses none', (perSecond, count) => {
    const sendings = sendingsOf({ fromUs: 0, events }, { perSecond, sendEveryUs: 100_000 });
    const batches = packed(sendings, 4, { fleetId: 1, sentAtUs: 0 });
    expect(batches.map(({ value }) => new BatchReader(value).count)).toEqual(times(count, 1000 / count));
  });
});

it("rounds each of Redis's allocations up to its class", () => {
  // 1 + 10 + 1 → 16, 3 + 200 + 1 → 224, 5 + 300 + 1 → 320, an entry → 32, and 1,024 pointers.
  const lengths = {
    ids: [[10, 4]],
    twins: [
      [200, 3],
      [300, 1],
    ],
  };
  expect(redisBytes(lengths, 1000)).toBe(1000 * (16 + 32) + 750 * 224 + 250 * 320 + 8192);
});

it.each([
  [0.25, '0.25 B'],
  [999, '999 B'],
  [999_999, '1 MB'],
  [1_234_000_000, '1.23 GB'],
])('writes %d bytes as %s', (bytes, text) => expect(bytesInWords(bytes)).toBe(text));

describe('a sizing', () => {
  function sized(devices, subject = 'a.yaml', counts = [5000, ...times(1999, 10)]) {
    const traffic = trafficOf(counts);
    const cost = { events: 1000, records: 100, valueBytes: 20_000, framingBytes: 10_000 };
    const measurements = {
      traffic,
      phases: phasesOf(traffic),
      log: { live: cost, bulk: cost, json: cost, sendings: 50 },
      drain: { events: 50_000, seconds: 2 },
      twins: { ids: [[10, 100]], twins: [[200, 100]] },
      storedBytes: 1,
      disk: {
        events: 1000,
        tables: [
          { table: 'events', rows: 1000, bytes: 8000 },
          { table: 'device_changes', rows: 10, bytes: 1000 },
        ],
        sendings: { table: 'twin_commits', rows: 500, bytes: 2000 },
      },
    };
    const target = { devices, partitions: 16, sendEveryUs: 50_000, retentionUs: 7 * DAY_US };
    return deriveSizing(subject, measurements, target);
  }

  it('makes a day of the steady rate, without the boot burst', () => {
    const { events, kafka, clickhouse, warnings } = sized(100);
    expect(events.peakPerSecond).toMatchObject({ value: 5000, basis: 'measured' });
    expect(events.perDay).toMatchObject({ value: 864_000, basis: 'extrapolated' });
    expect(kafka.bytesPerDay.value).toBe(864_000 * 30);
    expect(clickhouse.retainedBytes.value).toBe(7 * (864_000 * 9 + (864_000 / 20) * 4));
    expect(warnings).toEqual([]);
  });

  it.each([
    [8000, 16, true],
    [8001, 17, false],
  ])('extrapolates that %d devices need %d partitions', (devices, needed, enough) => {
    const { events, kafka, partitions } = sized(devices);
    expect(events.peakPerSecond).toMatchObject({ value: devices * 50, basis: 'extrapolated' });
    expect([kafka.partitionsNeeded.value, partitions.enough]).toEqual([needed, enough]);
  });

  it('tells the lag of a burst that is more than the partitions carry', () => {
    // 1,000,000 events in each of two seconds, of which 16 partitions take 400,000 a second.
    const { kafka } = sized(20_000, 'a.yaml', [5000, 5000, ...times(1998, 10)]);
    expect([kafka.lagSeconds.value, kafka.steadyPartitionsNeeded.value]).toEqual([3, 1]);
  });

  it('warns of a rate that does not settle', () => {
    const { warnings } = sized(100, 'a.yaml', [5000, ...times(1000, 10), ...times(1000, 20)]);
    expect(warnings).toEqual([expect.stringMatching(/not steady: 10 events .* and 20 in the second/)]);
  });

  it('shows a name as text in its page', () => {
    const page = sizingPage(sized(100, '<script>x</script>'));
    expect(page).toContain('&#60;script&#62;x');
    expect(page).not.toMatch(/<script|NaN|undefined/);
  });
});
