import { DATA, OPAQUEBYTES, OUT, OUT2, RECEIVE, Rig, S } from './testing/rig';

function stream(endpoint = 'log') {
  const rig = Rig.online();
  const channel = rig.handle(rig.open({ type: OPAQUEBYTES, endpoint, receiveSize: 8 }));
  const read = () => {
    expect(rig.kernel.mvReadChannel(channel, OUT, OUT2)).toBe(S.OKAY);
    return rig.text(rig.word(OUT), rig.word(OUT2));
  };
  return { rig, kernel: rig.kernel, channel, read };
}

it('takes all of a write or none, and reports the free space either way', () => {
  const { rig, kernel, channel } = stream();
  expect([kernel.mvWriteChannel(channel, DATA, 500, OUT), rig.word()]).toEqual([S.OKAY, 12]);
  expect([kernel.mvWriteChannel(channel, DATA, 13, OUT2), rig.word(OUT2)]).toEqual([S.INVALIDBUFFERSIZE, 12]);
  expect([kernel.mvWriteChannel(channel, 0, 0, OUT), rig.word()]).toEqual([S.OKAY, 12]);
  expect(kernel.mvWriteChannel(channel, 0, 1, OUT)).toBe(S.PARAMETERFAULT);
});

it('streams what fits, around the end of the buffer', () => {
  const { rig, kernel, channel } = stream();
  kernel.mvWriteChannel(channel, DATA, 3, OUT);
  kernel.carryBytes(channel);
  expect(rig.posted()).toEqual(['CHANNELDATAWRITESPACE']);
  kernel.mvWriteChannel(channel, DATA, 507, OUT);
  expect(rig.handle(kernel.mvWriteChannelStream(channel, rig.putText(DATA, 'abcdefg'), 7, OUT))).toBe(5);
  expect(rig.handle(kernel.mvWriteChannelStream(channel, DATA, 7, OUT))).toBe(0);
  expect(Buffer.from(kernel.carryBytes(channel)).subarray(-5).toString()).toBe('abcde');
});

it.each(['mvWriteChannel', 'mvWriteChannelStream'])(
  'gives LATEFAULT from %s once the data is taken',
  (call) => {
    const { rig, kernel, channel } = stream();
    expect(kernel[call](channel, rig.putText(DATA, 'abc'), 3, 0)).toBe(S.LATEFAULT);
    expect(Buffer.from(kernel.carryBytes(channel)).toString()).toBe('abc');
  },
);

it('holds back a sender until reads are completed, and announces what is left', () => {
  const { rig, kernel, channel, read } = stream('echo');
  kernel.mvWriteChannel(channel, rig.putText(DATA, '0123456789'), 10, OUT);
  expect([kernel.carryBytes(channel).length, kernel.carryBytes(channel).length]).toEqual([8, 0]);
  expect([read(), rig.word(OUT)]).toEqual(['01234567', RECEIVE]);
  kernel.mvReadChannelComplete(channel, 6);
  expect(rig.posted()).toEqual(['CHANNELDATAWRITESPACE', 'CHANNELDATAREADABLE', 'CHANNELDATAREADABLE']);
  expect(kernel.carryBytes(channel)).toHaveLength(2);
  expect(read()).toBe('67');
  kernel.mvReadChannelComplete(channel, 2);
  expect(read()).toBe('89');
});

it('serves what had arrived after the channel dies, and refuses writes', () => {
  const { rig, kernel, channel, read } = stream('echo');
  kernel.mvWriteChannel(channel, rig.putText(DATA, 'bye'), 3, OUT);
  kernel.carryBytes(channel);
  kernel.disconnectChannels('CHANNELRESETBYSERVER', channel);
  expect(kernel.mvWriteChannel(channel, DATA, 1, OUT)).toBe(S.CHANNELCLOSED);
  expect(read()).toBe('bye');
  expect(kernel.mvReadChannelComplete(channel, 3)).toBe(S.OKAY);
  expect(kernel.mvReadChannel(channel, OUT, OUT2)).toBe(S.CHANNELCLOSED);
});
