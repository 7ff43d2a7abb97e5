import { InputError } from '@fleet-twin/events';
import { Unavailable } from '@fleet-twin/resilience';
import { once } from 'node:events';
import { WebSocket, WebSocketServer } from 'ws';
import { ServiceError } from '../errors';
import { Channel, PeerLost } from './channel';

let server, near, far, farSocket;

async function connect(methods) {
  server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const socket = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
  [[farSocket]] = await Promise.all([once(server, 'connection'), once(socket, 'open')]);
  [near, far] = [new Channel(socket, 'The far end'), new Channel(farSocket, 'The near end', methods)];
}

afterEach(async () => {
  jest.useRealTimers();
  await Promise.all([near.close(), far.close()]);
  server.close();
});

it('carries arguments and results as they are, with undefined and null apart', async () => {
  let received;
  await connect({ echo: (...args) => (received = args)[0] });
  const data = JSON.parse('{"__proto__": {"call": 1}, "references": ["é\\u0000"]}');
  expect(await near.call('echo', [data, undefined, null, 0])).toEqual(data);
  expect(received).toEqual([data, undefined, null, 0]);
  expect([await near.call('echo', []), await near.call('echo', [null])]).toEqual([undefined, null]);
});

it('calls the functions among the arguments in order, and before the result comes', async () => {
  await connect({ count: async ({ inner: { tell }, ask }) => (void tell(1), void tell(2), ask('?')) });
  const told = [];
  const result = await near.call('count', [
    { inner: { tell: (n) => told.push(n) }, ask: (text) => `${text}!` },
  ]);
  expect([told, result, near.load, far.load]).toEqual([[1, 2], '?!', 0, 0]);
});

it("passes on an abort, after which work may still give a result, or throw the caller's own reason", async () => {
  const aborted = (signal) => signal.aborted || once(signal, 'abort');
  await connect({
    gentle: async (signal) => (await aborted(signal), 'partial'),
    abrupt: async (signal) => (await aborted(signal), signal.throwIfAborted()),
  });
  const cancel = new AbortController();
  const calls = Promise.allSettled(['gentle', 'abrupt'].map((method) => near.call(method, [cancel.signal])));
  cancel.abort('because');
  expect(await calls).toMatchObject([{ value: 'partial' }, { reason: 'because' }]);
  expect(await near.call('gentle', [cancel.signal])).toBe('partial');
});

it.each([new InputError('bad'), new Unavailable('down'), new ServiceError('conflict', 'taken')])(
  'keeps the kind of the error %s',
  async (error) => {
    await connect({ fail: () => Promise.reject(error) });
    const thrown = await near.call('fail', []).catch((each) => each);
    expect([thrown.constructor, thrown.message, thrown.code]).toEqual([
      error.constructor,
      error.message,
      error.code,
    ]);
  },
);

it.each(['missing', 'constructor'])('refuses the method %s', async (method) => {
  await connect({});
  await expect(near.call(method, [])).rejects.toThrow(`does not know ${method}`);
});

it('fails the call and aborts the work when the connection is lost', async () => {
  let started;
  const work = new Promise((resolve) => (started = resolve));
  await connect({ work: (signal, tell) => (started({ signal, tell }), new Promise(() => undefined)) });
  const call = near.call('work', [new AbortController().signal, () => 'heard']).catch((error) => error);
  const { signal, tell } = await work;
  await Promise.all([near.close(), once(signal, 'abort')]);
  expect([await call, await tell()]).toEqual([
    new PeerLost('The far end has gone, or stopped answering.'),
    undefined,
  ]);
  await expect(near.call('work', [])).rejects.toBeInstanceOf(PeerLost);
});

it('gives up on an end that is silent for ten seconds', async () => {
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] });
  await connect({});
  farSocket.pause();
  farSocket.ping = () => undefined;
  const call = near.call('any', []).catch((error) => error);
  jest.advanceTimersByTime(2000);
  expect([near.isResponsive, near.closed.aborted]).toEqual([false, false]);
  jest.advanceTimersByTime(8500);
  expect(await call).toBeInstanceOf(PeerLost);
});
