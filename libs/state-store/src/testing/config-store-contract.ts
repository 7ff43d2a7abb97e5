const LAST_ACCOUNT = 2 ** 48 - 1;
const at = (key, shelf = 's', accountId = LAST_ACCOUNT) => ({ accountId, shelf, key });

/** What every ConfigStore must do. `fresh` makes an empty store, and returns a function that opens it. */
export function configStoreContract(fresh) {
  let open, store;
  const put = (...addresses) => store.commit(addresses.map((address) => ({ ...address, value: 'v' })));
  const scan = async (range) => (await store.scan(at(''), { limit: 10, ...range })).map(({ key }) => key);
  const all = async (accountId) => {
    const records = [];
    for await (const some of store.records(accountId)) records.push(...some);
    return records;
  };

  beforeEach(async () => {
    open = await fresh();
    store = await open();
  });
  afterEach(() => store.close());

  it('keeps a record over a restart, with the longest shelf and key', async () => {
    const address = at('😀'.repeat(100), `SECRET/${'😀'.repeat(255)}\0`);
    await store.commit([{ ...address, expected: 0, value: 'é\n' }]);
    await store.close();
    store = await open();
    expect(await store.read([at('other'), address])).toEqual([
      undefined,
      { ...address, revision: 1, value: 'é\n' },
    ]);
  });

  it('makes all the writes of a commit or none, and lets one of two rivals win', async () => {
    await put(at('a'));
    const rival = (value) =>
      store.commit([
        { ...at(value), value },
        { ...at('a'), expected: 1, value },
      ]);
    const won = await Promise.all([rival('x'), rival('y')]);
    expect(won.toSorted()).toEqual([false, true]);
    const winner = won[0] ? 'x' : 'y';
    expect(await scan()).toEqual(['a', winner]);
    expect(await store.read([at('a')])).toMatchObject([{ revision: 2, value: winner }]);
  });

  it('scans one shelf by the bytes of its keys, either way and from any key', async () => {
    await put(
      ...['b', '😀', '\uFFFD', 'a', 'gone'].map((key) => at(key)),
      at('b', 'sa'),
      at('x', ''),
      at('c', 's', 1),
    );
    await store.commit([{ ...at('gone'), value: undefined }]);
    expect(await scan()).toEqual(['a', 'b', '\uFFFD', '😀']);
    expect(await scan({ from: 'a', limit: 2 })).toEqual(['b', '\uFFFD']);
    expect(await scan({ from: 'aa', limit: 1 })).toEqual(['b']);
    expect(await scan({ backwards: true, limit: 1 })).toEqual(['😀']);
    expect(await scan({ from: 'b', backwards: true })).toEqual(['a']);
    expect(await scan({ from: 'c', backwards: true })).toEqual(['b', 'a']);
  });

  it('lists every record, or those of one account, however many', async () => {
    await put(
      ...Array.from({ length: 2500 }, (_, index) => at(`k${index}`, `s${index % 3}`)),
      at('k', 's', 0),
    );
    expect(new Set((await all(LAST_ACCOUNT)).map(({ key }) => key)).size).toBe(2500);
    expect([(await all()).length, await all(0)]).toEqual([
      2501,
      [{ ...at('k', 's', 0), revision: 1, value: 'v' }],
    ]);
  });
}
