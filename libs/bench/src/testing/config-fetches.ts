import { ok } from './application';
import { openChannel } from './channels';
import { ChannelType, Scope, Store } from './header';

export function openConfigChannel(app, changes = {}) {
  return openChannel(app, { type: ChannelType.CONFIGFETCH, ...changes });
}

/** An MvConfigKeyFetchParams with its MvConfigKeyToFetch array. A bare name is an account's config. */
export function fetchRequest(app, keys = ['mode']) {
  const structs = keys
    .map((key) => (typeof key === 'string' ? { key } : key))
    .map(({ scope = Scope.ACCOUNT, store = Store.CONFIG, key, keyAt = app.string(key) }) => ({
      0: scope,
      4: store,
      8: keyAt,
      12: key.length,
    }));
  return app.struct({ 0: keys.length, 4: app.array(structs) });
}

/** A channel whose request is on its way. */
export function fetching(app, keys = ['mode'], changes = {}) {
  const channel = openConfigChannel(app, changes);
  ok(app.mv.mvSendConfigFetchRequest(channel.handle, fetchRequest(app, keys)));
  return channel;
}

/** A channel whose reply has come. */
export function fetched(app, keys = ['mode'], changes = {}) {
  const channel = fetching(app, keys, changes);
  app.settle();
  return channel;
}

/** An MvConfigResponseData. */
export function fetchResponseAt(app, address) {
  return { result: app.u32(address), items: app.u32(address + 4) };
}

export function fetchResponse(app, channel) {
  const out = app.allocate(8);
  ok(app.mv.mvReadConfigFetchResponseData(channel.handle, out));
  return fetchResponseAt(app, out);
}

/** An MvConfigResponseReadItemParams. */
export function itemParams(app, changes = {}) {
  const {
    index = 0,
    resultAt = app.out(),
    size = 512,
    data = app.allocate(size),
    lengthAt = app.out(),
  } = changes;
  return app.struct({ 0: index, 4: resultAt, 8: data, 12: size, 16: lengthAt });
}

/** What a read has written through the pointers of its params. */
export function itemAt(app, params) {
  const length = app.u32(app.u32(params + 16));
  return { result: app.u32(app.u32(params + 4)), value: app.text(app.u32(params + 8), length) };
}

export function readItem(app, channel, index = 0, size = 512) {
  const params = itemParams(app, { index, size });
  ok(app.mv.mvReadConfigResponseItem(channel.handle, params));
  return itemAt(app, params);
}
