import { BatchWriter, eventFromJson } from '@fleet-twin/events';
import { ClientThread } from './client-thread';

afterEach(() => jest.useRealTimers());

function connected() {
  const closing = new AbortController();
  const line = {
    closed: closing.signal,
    send: () => undefined,
    drained: async () => undefined,
    listen: (receive) => (line.receive = receive),
    close: () => closing.abort(),
  };
  return { line, thread: new ClientThread(line, { fleetId: 7, partitions: 1 }) };
}

it('gives up on a client that does not stop when it is told to', async () => {
  jest.useFakeTimers();
  const { thread } = connected();
  const failed = expect(thread.opened()).rejects.toThrow('stopped answering');
  thread.send('stop');
  await jest.advanceTimersByTimeAsync(10_000);
  await failed;
});

it("takes a client's events for its own fleet, and none for another", async () => {
  const { line, thread } = connected();
  for (const fleetId of [7, 8]) {
    const batch = new BatchWriter();
    batch.add(eventFromJson({ device: 'd', boot: 1, seq: 0, at: '2031-03-04', type: 'device.booted' }));
    const value = Buffer.from(batch.finish({ fleetId, sentAtUs: 0 })).toString('base64');
    line.receive(JSON.stringify({ batches: [{ partition: 0, value }], progress: { share: 0, events: 1 } }));
  }
  expect((await thread.next()).batches).toHaveLength(1);
  await expect(thread.next()).rejects.toThrow('another fleet');
});
