import { badPointers, BLANK, ok } from '../../testing/application';
import {
  fetched,
  fetching,
  fetchRequest,
  fetchResponse,
  fetchResponseAt,
  itemAt,
  itemParams,
  openConfigChannel,
  readItem,
} from '../../testing/config-fetches';
import { ChannelType, EventType, FetchResult, KeyResult, RAM_END, Status } from '../../testing/header';
import { handleFailures } from './channel-handle-cases';
import type { Cases } from './harness';
import { awaitedReplyFailures } from './reply-cases';

const { CONFIGFETCH } = ChannelType;

const keysOf = (...lengths) => lengths.map((length) => 'k'.repeat(length));
const manyKeys = (count) => Array.from({ length: count }, (_, index) => `key${index}`);

function accepted(keys) {
  return (app, call) => {
    const channel = openConfigChannel(app);
    call(channel.handle, fetchRequest(app, keys));
    app.settle();
    expect(channel.center.takeTypes()).toEqual([EventType.CHANNELDATAREADABLE]);
    expect(fetchResponse(app, channel)).toEqual({ result: FetchResult.OK, items: keys.length });
  };
}

/** No reply comes, and a good request on the same channel then gets `retryStatus`. */
function refused(requestOf, retryStatus) {
  return (app, call) => {
    const { handle, center } = openConfigChannel(app);
    call(handle, requestOf(app));
    app.settle();
    expect(center.take()).toEqual([]);
    expect(app.mv.mvSendConfigFetchRequest(handle, fetchRequest(app))).toBe(retryStatus);
  };
}

const spends = (keys) => refused((app) => fetchRequest(app, keys), Status.REQUESTALREADYSENT);

function badItemPointer(field) {
  return (app, call) => {
    const { handle } = fetched(app);
    for (const bad of badPointers()) call(handle, itemParams(app, { [field]: bad }));
  };
}

export const CONFIG_FETCH_CASES: Cases = {
  mvSendConfigFetchRequest: {
    OKAY: {
      'one key is asked for, and DATAREADABLE announces the reply': accepted(['mode']),
      'there are 16 keys': accepted(manyKeys(16)),
      'a key is 100 characters long': accepted(keysOf(100)),
      'a key has the first and last printable characters': accepted(['a ~']),
      'the request fills the send buffer exactly': accepted(keysOf(100, 100, 100, 100, 64)),
    },
    PARAMETERFAULT: {
      'the request is outside RAM, and stays unspent': (app, call) => {
        const { handle } = openConfigChannel(app);
        for (const bad of badPointers()) call(handle, bad);
        ok(app.mv.mvSendConfigFetchRequest(handle, fetchRequest(app)));
      },
    },
    INVALIDBUFFERSIZE: {
      'the request is one byte too large, and stays unspent': refused(
        (app) => fetchRequest(app, keysOf(100, 100, 100, 100, 65)),
        Status.OKAY,
      ),
    },
    LATEFAULT: {
      'the array of keys is outside RAM, which spends the request': refused(
        (app) => app.struct({ 0: 1, 4: RAM_END - 8 }),
        Status.REQUESTALREADYSENT,
      ),
      "a key's name is outside RAM, which spends the request": spends([
        'mode',
        { key: 'mode', keyAt: RAM_END - 2 },
      ]),
    },
    TOOMANYCONFIGKEYS: { 'there are 17 keys, which spends the request': spends(manyKeys(17)) },
    UNKNOWNCONFIGSCOPE: {
      'a scope is 2, which spends the request': spends(['mode', { key: 'mode', scope: 2 }]),
    },
    UNKNOWNCONFIGSTORE: {
      'a store is 2, which spends the request': spends(['mode', { key: 'mode', store: 2 }]),
    },
    INVALIDCONFIGKEY: {
      'a key has a control character, which spends the request': spends(['mode', 'a\x1f']),
      'a key has DEL, which spends the request': spends(['a\x7f']),
      'a key is not ASCII, which spends the request': spends(['caf\xc3\xa9']),
      'a key is 101 characters long, which spends the request': spends(keysOf(101)),
    },
    REQUESTALREADYSENT: {
      'the first request is on its way, and only that one is answered': (app, call) => {
        const channel = fetching(app, ['mode']);
        call(channel.handle, fetchRequest(app, ['other']));
        app.settle();
        expect(channel.center.takeTypes()).toEqual([EventType.CHANNELDATAREADABLE]);
        expect(readItem(app, channel).value).toBe('eco');
      },
      'the first request has been answered': (app, call) => call(fetched(app).handle, fetchRequest(app)),
      'the first request failed late': (app, call) => {
        const { handle } = openConfigChannel(app);
        expect(app.mv.mvSendConfigFetchRequest(handle, app.struct({ 0: 1, 4: 0 }))).toBe(Status.LATEFAULT);
        call(handle, fetchRequest(app));
      },
    },
    ...handleFailures(CONFIGFETCH, (app, handle) => [handle, fetchRequest(app)]),
  },

  mvReadConfigFetchResponseData: {
    OKAY: {
      'it counts an item for each key, found or not': (app, call) => {
        const out = app.allocate(8);
        call(fetched(app, ['mode', 'missing']).handle, out);
        expect(fetchResponseAt(app, out)).toEqual({ result: FetchResult.OK, items: 2 });
      },
      'a reply that was too large shows in the result': (app, call) => {
        const out = app.allocate(8);
        call(fetched(app, ['large']).handle, out);
        expect(fetchResponseAt(app, out).result).toBe(FetchResult.RESPONSETOOLARGE);
      },
      'the channel died after the reply came': (app, call) => {
        const [{ handle }, out] = [fetched(app), app.allocate(8)];
        app.mv.dropNetwork();
        call(handle, out);
        expect(fetchResponseAt(app, out)).toEqual({ result: FetchResult.OK, items: 1 });
      },
    },
    PARAMETERFAULT: {
      'the response pointer is outside RAM': (app, call) => {
        const { handle } = fetched(app);
        for (const bad of badPointers(4)) call(handle, bad);
      },
    },
    ...awaitedReplyFailures(CONFIGFETCH, fetching, (app, handle) => [handle, app.allocate(8)]),
  },

  mvReadConfigResponseItem: {
    OKAY: {
      'it writes the result, the value and its length, and no terminator': (app, call) => {
        const data = app.allocate(5);
        const params = itemParams(app, { data, size: 5 });
        call(fetched(app).handle, params);
        expect(itemAt(app, params)).toEqual({ result: KeyResult.OK, value: 'eco' });
        expect(app.text(data + 3, 2)).toBe(BLANK.repeat(2));
      },
      'the value of the last item fills the buffer exactly': (app, call) => {
        const params = itemParams(app, { index: 1, size: 3 });
        call(fetched(app, ['missing', 'mode']).handle, params);
        expect(itemAt(app, params).value).toBe('eco');
      },
      'a key that does not exist gives KEYNOTFOUND and no value': (app, call) => {
        const params = itemParams(app);
        call(fetched(app, ['missing']).handle, params);
        expect(itemAt(app, params)).toEqual({ result: KeyResult.KEYNOTFOUND, value: '' });
      },
      'the channel died after the reply came': (app, call) => {
        const [{ handle }, params] = [fetched(app), itemParams(app)];
        app.mv.dropNetwork();
        call(handle, params);
        expect(itemAt(app, params).value).toBe('eco');
      },
    },
    PARAMETERFAULT: {
      'the params are outside RAM': (app, call) => {
        const { handle } = fetched(app);
        for (const bad of badPointers()) call(handle, bad);
      },
      'the result pointer is outside RAM': badItemPointer('resultAt'),
      'the buffer is outside RAM': badItemPointer('data'),
      'the length pointer is outside RAM': badItemPointer('lengthAt'),
    },
    INDEXINVALID: {
      'the index is past the last item': (app, call) => {
        const { handle } = fetched(app, ['missing', 'mode']);
        for (const index of [2, 0xffff_ffff]) call(handle, itemParams(app, { index }));
      },
    },
    INVALIDBUFFERSIZE: {
      'the buffer is one byte short, and a larger one then gets the value': (app, call) => {
        const channel = fetched(app);
        call(channel.handle, itemParams(app, { size: 2 }));
        expect(readItem(app, channel).value).toBe('eco');
      },
    },
    REQUESTUNSUCCESSFUL: {
      'the reply was too large': (app, call) => call(fetched(app, ['mode', 'large']).handle, itemParams(app)),
    },
    ...awaitedReplyFailures(CONFIGFETCH, fetching, (app, handle) => [handle, itemParams(app)]),
  },
};
