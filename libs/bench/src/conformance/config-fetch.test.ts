import { Application, ok } from '../testing/application';
import { CHANNEL_TAG, closeChannel, openChannel } from '../testing/channels';
import { fetched, fetching, fetchRequest, fetchResponse, readItem } from '../testing/config-fetches';
import { ChannelType, EventType, FetchResult, KeyResult, Scope, Store } from '../testing/header';

const found = (value) => ({ result: KeyResult.OK, value });
const NOT_FOUND = { result: KeyResult.KEYNOTFOUND, value: '' };
const PLACES = ['ACCOUNT', 'DEVICE'].flatMap((scope) =>
  ['SECRET', 'CONFIG'].map((store) => ({ scope, store })),
);
const KEY_IN_EVERY_PLACE = PLACES.map(({ scope, store }) => ({
  scope: Scope[scope],
  store: Store[store],
  key: 'name',
}));

function holding(values) {
  return new Application({ configs: Object.entries(values).map(([key, value]) => ({ key, value })) });
}

function items(app, channel) {
  return Array.from({ length: fetchResponse(app, channel).items }, (_, index) =>
    readItem(app, channel, index),
  );
}

it("announces the reply as the channel's only notification, no sooner than a round trip", () => {
  const app = holding({ mode: 'eco' });
  const { center } = fetching(app);
  app.mv.advance(59_999);
  expect(center.take()).toEqual([]);
  app.settle();
  expect(center.take()).toMatchObject([{ type: EventType.CHANNELDATAREADABLE, tag: CHANNEL_TAG }]);
});

it('gives the items in the order of the request, missing and repeated keys included', () => {
  const app = holding({ a: '1', b: '22', c: '' });
  const channel = fetched(app, ['c', 'b', 'missing', 'a', 'b']);
  expect(items(app, channel)).toEqual([found(''), found('22'), NOT_FOUND, found('1'), found('22')]);
});

it('lets items be read in any order, and again', () => {
  const app = holding({ a: '1', b: '22' });
  const channel = fetched(app, ['a', 'b']);
  expect([1, 0, 1].map((index) => readItem(app, channel, index).value)).toEqual(['22', '1', '22']);
});

it.each(PLACES)('finds a key of $scope scope in the $store store there and nowhere else', (place) => {
  const app = new Application({ configs: [{ ...place, key: 'name', value: 'here' }] });
  expect(items(app, fetched(app, KEY_IN_EVERY_PLACE))).toEqual(
    PLACES.map((other) => (other === place ? found('here') : NOT_FOUND)),
  );
});

// The reply takes 8 bytes, and each value 8 more than its length.
it.each([
  [[496], 'OK'],
  [[497], 'RESPONSETOOLARGE'],
  [[244, 244], 'OK'],
  [[244, 245], 'RESPONSETOOLARGE'],
])('answers values of %j bytes, in a buffer of 512, with %s', (lengths, result) => {
  const values = Object.fromEntries(lengths.map((length, index) => [`key${index}`, 'v'.repeat(length)]));
  const app = holding(values);
  const channel = fetched(app, Object.keys(values));
  expect(channel.center.takeTypes()).toEqual([EventType.CHANNELDATAREADABLE]);
  expect(fetchResponse(app, channel).result).toBe(FetchResult[result]);
});

it('carries the longest value, 4,096 characters, in a buffer that is large enough', () => {
  const value = '0123456789abcdef'.repeat(256);
  const app = holding({ certificate: value });
  expect(readItem(app, fetched(app, ['certificate'], { receiveSize: 4608 }), 0, 4096)).toEqual(found(value));
});

it('gives SERVERERROR for the key, and OK for the request, when the server fails', () => {
  const app = holding({ mode: 'eco' });
  app.mv.inject({ kind: 'cloud-brownout', service: 'config', slowdown: 1, errors: '100%', for: '1m' });
  const channel = fetched(app);
  expect(fetchResponse(app, channel).result).toBe(FetchResult.OK);
  expect(readItem(app, channel).result).toBe(KeyResult.SERVERERROR);
});

it('fetches a changed value through a new channel on the same buffers', () => {
  const app = holding({ mode: 'eco' });
  const first = fetched(app);
  app.mv.configs = [{ key: 'mode', value: 'boost' }];
  expect(readItem(app, first)).toEqual(found('eco'));
  closeChannel(app, first);
  const { send, receive, network } = first;
  const second = openChannel(app, { type: ChannelType.CONFIGFETCH, send, receive }, network);
  ok(app.mv.mvSendConfigFetchRequest(second.handle, fetchRequest(app)));
  app.settle();
  expect(readItem(app, second)).toEqual(found('boost'));
});

it('does not announce a reply to a channel that has been closed', () => {
  const app = holding({ mode: 'eco' });
  const channel = fetching(app);
  closeChannel(app, channel);
  app.settle();
  expect(channel.center.take()).toEqual([]);
});
