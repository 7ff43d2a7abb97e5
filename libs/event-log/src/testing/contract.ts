import { setTimeout } from 'node:timers/promises';

export const AT_ONCE = { bytes: 1, lingerMs: 0 };
export const batch = (partition, text) => ({ partition, value: Buffer.from(text) });

/** What every EventLog must do. `fresh` makes an empty log, and returns a function that opens it. */
export function eventLogContract(fresh) {
  let open, log, subscriptions;
  const consume = (group, handler = () => undefined, batching = AT_ONCE) => {
    const seen = [];
    subscriptions.push(
      log.consume(group, batching, {
        handle: async ({ records }) => {
          if (records.length > 0) await handler();
          seen.push(...records.map(({ partition, value }) => `${partition}:${Buffer.from(value)}`));
        },
      }),
    );
    return seen;
  };
  const close = async () => {
    await Promise.all(subscriptions.splice(0).map((subscription) => subscription.stop()));
    await log.close();
  };

  beforeEach(async () => {
    open = await fresh();
    log = await open();
    subscriptions = [];
  });
  afterEach(close);

  it('gives each group every record, in order within a partition', async () => {
    const groups = [consume('twin'), consume('analytics', () => setTimeout(5))];
    await Promise.all([log.append([batch(0, 'a'), batch(3, 'x')]), log.append([batch(0, 'b')])]);
    await log.settled();
    for (const seen of groups) {
      expect(seen.toSorted()).toEqual(['0:a', '0:b', '3:x']);
      expect(seen.indexOf('0:a')).toBeLessThan(seen.indexOf('0:b'));
    }
  });

  it('keeps records over a restart, and each group goes on from where it had finished', async () => {
    consume('twin');
    consume('analytics');
    await log.append([batch(1, 'handled')]);
    await log.settled();
    await Promise.all(subscriptions.splice(0).map((subscription) => subscription.stop()));
    await log.append([batch(1, 'waiting')]);
    await close();

    log = await open();
    await log.append([batch(1, 'new')]);
    const groups = [consume('twin'), consume('analytics')];
    await log.settled();
    expect(groups).toEqual(Array(2).fill(['1:waiting', '1:new']));
  });

  it('reports a failing consumer with its cause, and gives it the records again', async () => {
    let full = true;
    const seen = consume('twin', () => (full ? Promise.reject(new Error('disk full')) : undefined));
    consume('analytics');
    await log.append([batch(0, 'a')]);
    await expect(log.settled()).rejects.toThrow('The twin service cannot store events: disk full');
    expect(subscriptions[0].problem).toContain('disk full');
    expect((await log.lag()).twin).toBeGreaterThan(0);
    full = false;
    // A try that failed just before may yet be reported.
    while (subscriptions[0].problem) await setTimeout(20);
    await log.settled();
    expect(seen).toEqual(['0:a']);
  });

  it('gathers records into one delivery, but not while someone waits for them', async () => {
    let deliveries = 0;
    const seen = consume('twin', () => deliveries++, { bytes: 1000, lingerMs: 3_600_000 });
    consume('analytics');
    for (const text of ['a', 'b', 'c']) await log.append([batch(0, text)]);
    await log.settled();
    expect([deliveries, seen.length]).toEqual([1, 3]);
  });

  it('hands a live record to an eager group at once, and lets the others gather theirs', async () => {
    const patient = { bytes: 1e6, lingerMs: 3_600_000 };
    const [eager, other] = [
      consume('twin', undefined, { ...patient, eager: true }),
      consume('analytics', undefined, patient),
    ];
    await log.append([batch(0, 'bulk')]);
    await log.append([batch(0, 'live')], { live: true });
    while (eager.length === 0) await setTimeout(10);
    expect([eager, other]).toEqual([['0:bulk', '0:live'], []]);
  });
}
