const twin = (fleetId, device, text) => ({ fleetId, device, value: Buffer.from(text) });

/** What every TwinStore must do. `fresh` makes an empty store, and returns a function that opens it. */
export function twinStoreContract(fresh) {
  let open, store;
  const read = async (fleetId, devices) =>
    (await store.read(fleetId, devices)).map((value) => value && Buffer.from(value).toString());
  const devicesOf = async (fleetId) => {
    const devices = [];
    for await (const some of store.devices(fleetId)) devices.push(...some);
    return devices.sort();
  };

  beforeEach(async () => {
    open = await fresh();
    store = await open();
  });
  afterEach(() => store.close());

  it('keeps twins and the position together, over a restart', async () => {
    expect(await store.commit({ partition: 2, next: 5, twins: [twin(1, 'a', 'é')] })).toBe(true);
    await store.close();
    store = await open();
    expect(await read(1, ['b', 'a'])).toEqual([undefined, 'é']);
    expect(await store.positions([2, 3])).toEqual([5, undefined]);
  });

  it.each([undefined, 0, 4])(
    'refuses a writer that read at position %s after another has moved on',
    async (expected) => {
      await store.commit({ partition: 0, next: 0, twins: [] });
      await store.commit({ partition: 0, expected: 0, next: 4, twins: [] });
      await store.commit({ partition: 0, expected: 4, next: 9, twins: [twin(1, 'a', 'new')] });
      expect(await store.commit({ partition: 0, expected, next: 6, twins: [twin(1, 'a', 'stale')] })).toBe(
        false,
      );
      expect([await read(1, ['a']), await store.positions([0])]).toEqual([['new'], [9]]);
    },
  );

  it('keeps fleets apart, and takes any text as an id', async () => {
    const ids = ['\0', 'a\0b', 'a', '{p7}:*', '😀'.repeat(256)];
    await store.write([...ids.map((id) => twin(255, id, id)), twin(254, 'z', ''), twin(256, 'a', 'other')]);
    expect(await read(255, ids)).toEqual(ids);
    expect(await devicesOf(255)).toEqual(ids.toSorted());
    await store.remove(255, ids);
    expect([await devicesOf(255), await read(256, ['a'])]).toEqual([[], ['other']]);
  });

  it('lists every device of a large fleet while they are being removed', async () => {
    await store.write(Array.from({ length: 25_000 }, (_, index) => twin(1, `d${index}`, '')));
    const listed = new Set();
    for await (const some of store.devices(1)) {
      for (const device of some) listed.add(device);
      await store.remove(1, some);
    }
    expect([listed.size, await devicesOf(1)]).toEqual([25_000, []]);
  });
}
