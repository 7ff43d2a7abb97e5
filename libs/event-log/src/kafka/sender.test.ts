import { Sender } from './sender';

/** A producer that writes only the partitions that `takes` picks from each send, and says so. */
function senderThat(takes) {
  const sends = [];
  const send = async ({ messages }) => {
    const partitions = takes([...new Set(messages.map(({ partition }) => partition))]);
    sends.push(messages.filter(({ partition }) => partitions.includes(partition)));
    return partitions.map((partition) => ({ partition }));
  };
  return { sends, sender: new Sender({ client: () => ({ use: (work) => work({ send }) }) }, 'topic') };
}

it('sends again to a partition that the library has passed over, as it does when a leader moves', async () => {
  const { sends, sender } = senderThat((partitions) => partitions.slice(0, 1));
  const messages = [0, 1, 0, 2].map((partition, index) => ({ partition, value: `v${index}` }));
  await sender.send(messages);
  expect(sends.map((send) => send.map(({ value }) => value))).toEqual([['v0', 'v2'], ['v1'], ['v3']]);
});

it('fails if no partition takes anything', async () => {
  await expect(senderThat(() => []).sender.send([{ partition: 0, value: 'v' }])).rejects.toThrow(
    'no partition',
  );
});
