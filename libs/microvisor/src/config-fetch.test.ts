import { ConfigLookup } from './config-keys';
import { DATA, HTTP, OUT, OUT2, PARAMS, Rig, S } from './testing/rig';

const KEYS = DATA + 0x1000;
const found = (text) => ({ result: 'OK', value: Buffer.from(text) });

function fetching(open = {}) {
  const rig = Rig.online();
  const channel = rig.handle(rig.open(open));
  const send = (...keys) => {
    keys.forEach(({ scope = 0, store = 1, key = 'k', at = DATA + 128 * keys.length }, index) => {
      rig.put(KEYS + 16 * index, scope, store, at && rig.putText(DATA + 128 * index, key), key.length);
    });
    return rig.kernel.mvSendConfigFetchRequest(channel, rig.put(PARAMS, keys.length, KEYS));
  };
  const readItem = (index, capacity = 64) =>
    rig.kernel.mvReadConfigResponseItem(channel, rig.put(PARAMS, index, OUT, DATA, capacity, OUT2));
  return { rig, kernel: rig.kernel, channel, send, readItem };
}

it('sends the keys, announces the reply, and gives its items in order', () => {
  const { rig, kernel, channel, send, readItem } = fetching();
  expect(send({ key: 'url' }, { scope: 1, store: 0, key: 'pin' })).toBe(S.OKAY);
  expect(rig.requests[0].keys).toEqual([
    { scope: 'ACCOUNT', store: 'CONFIG', key: 'url' },
    { scope: 'DEVICE', store: 'SECRET', key: 'pin' },
  ]);
  expect(kernel.mvReadConfigFetchResponseData(channel, OUT)).toBe(S.RESPONSENOTPRESENT);

  rig.nowUs += 530_000;
  kernel.deliverConfigReply(channel, [found('héllo'), { result: 'KEYNOTFOUND', value: Buffer.of() }]);
  expect(rig.posted()).toEqual(['CHANNELDATAREADABLE']);
  expect([kernel.mvReadConfigFetchResponseData(channel, OUT), rig.word(OUT), rig.word(OUT + 4)]).toEqual([
    S.OKAY,
    0,
    2,
  ]);
  expect([readItem(0), rig.word(OUT), rig.text(DATA, rig.word(OUT2))]).toEqual([S.OKAY, 0, 'héllo']);
  expect([readItem(1), rig.word(OUT), rig.word(OUT2)]).toEqual([S.OKAY, 1, 0]);
  expect([readItem(2), readItem(0, 5)]).toEqual([S.INDEXINVALID, S.INVALIDBUFFERSIZE]);
  expect(rig.ofType('config.fetch-ended')).toMatchObject([{ outcome: 'KEYNOTFOUND', latencyUs: 530_000 }]);
  expect(JSON.stringify(rig.facts)).not.toContain('llo');
});

it.each([
  [[{}], S.OKAY, S.REQUESTALREADYSENT],
  [[{ at: 0 }], S.LATEFAULT, S.REQUESTALREADYSENT],
  [[{ scope: 2 }], S.UNKNOWNCONFIGSCOPE, S.REQUESTALREADYSENT],
  [[{ store: 2 }], S.UNKNOWNCONFIGSTORE, S.REQUESTALREADYSENT],
  [[{ key: 'a\n' }], S.INVALIDCONFIGKEY, S.REQUESTALREADYSENT],
  [Array(17).fill({}), S.TOOMANYCONFIGKEYS, S.REQUESTALREADYSENT],
  [Array(6).fill({ key: 'k'.repeat(100) }), S.INVALIDBUFFERSIZE, S.OKAY],
])('spends the request, or not, in case %#', (keys, first, second) => {
  const { send } = fetching();
  expect([send(...keys), send({})]).toEqual([first, second]);
});

it('refuses a channel of another type', () =>
  expect(fetching({ type: HTTP }).send({})).toBe(S.INVALIDHANDLE));

it('gives RESPONSETOOLARGE for a reply that the receive buffer cannot hold', () => {
  const { rig, kernel, channel, send, readItem } = fetching();
  send({});
  kernel.deliverConfigReply(channel, [found('x'.repeat(513))]);
  expect(rig.handle(kernel.mvReadConfigFetchResponseData(channel, OUT))).toBe(1);
  expect(readItem(0)).toBe(S.REQUESTUNSUCCESSFUL);
});

it.each([
  ['ABANDONED', (rig, channel) => rig.close(channel)],
  ['DISCONNECTED', (rig) => rig.kernel.linkChanged('down')],
])('ends a fetch once as %s, and drops its late reply', (outcome, cause) => {
  const { rig, kernel, channel, send } = fetching();
  send({});
  cause(rig, channel);
  kernel.deliverConfigReply(channel, [found('late')]);
  expect(kernel.mvReadConfigFetchResponseData(channel, OUT)).toBe(S.CHANNELCLOSED);
  expect(rig.ofType('config.fetch-ended')).toMatchObject([{ outcome }]);
});

it("finds a key only in its own scope and store, and never another device's", () => {
  const key = { scope: 'DEVICE', store: 'SECRET', key: 'pin' };
  const lookup = new ConfigLookup([{ ...key, device: 'a', value: '1' }]);
  expect(Buffer.from(lookup.find('a', key).value).toString()).toBe('1');
  const misses = [
    lookup.find('b', key),
    lookup.find('a', { ...key, scope: 'ACCOUNT' }),
    lookup.find('a', { ...key, store: 'CONFIG' }),
  ];
  expect(misses.map(({ result }) => result)).toEqual(Array(3).fill('KEYNOTFOUND'));
});

it('reports a version when the application reads it, and again only once it has changed', () => {
  const { rig, kernel, channel, send, readItem } = fetching();
  const origin = (version) => ({ scope: 'ACCOUNT', store: 'CONFIG', key: 'k', version });
  const items = [1, 1, 2].map((version) => ({ ...found('value'), origin: origin(version) }));
  send({}, {}, {}, {});
  kernel.deliverConfigReply(channel, [...items, found('never set')]);
  expect([readItem(2, 1), rig.ofType('config.read')]).toEqual([S.INVALIDBUFFERSIZE, []]);
  for (const index of [0, 1, 3, 2, 2, 0]) readItem(index);
  expect(rig.ofType('config.read')).toEqual(
    [1, 2, 1].map((version) => ({ type: 'config.read', ...origin(version) })),
  );
});
