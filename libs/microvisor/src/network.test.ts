import { OUT, OUT2, RAM_END, Rig, S } from './testing/rig';

function reasonsAndHandles(rig) {
  expect(rig.kernel.mvGetNetworkReasons(OUT, OUT2)).toBe(S.OKAY);
  return [rig.word(OUT), rig.word(OUT2)];
}

it('connects by itself at boot, until the application takes over', () => {
  const rig = new Rig();
  expect(reasonsAndHandles(rig)).toEqual([0x2 | 0x8 | 0x40, 0]);
  rig.center = rig.handle(rig.setup());
  const network = rig.handle(rig.request());
  expect(reasonsAndHandles(rig)).toEqual([0x1 | 0x8 | 0x40, 1]);
  expect(rig.handle(rig.kernel.mvGetNetworkStatus(network, OUT))).toBe(2);

  rig.kernel.linkChanged('up');
  rig.kernel.checkIn(0);
  expect(rig.handle(rig.kernel.mvGetNetworkStatus(network, OUT))).toBe(1);
  expect(reasonsAndHandles(rig)).toEqual([0x1, 1]);
  expect(rig.posted()).toEqual(['NETWORKSTATUSCHANGED']);
});

it('refuses a request with a wrong version, a wrong center, or 128 handles out', () => {
  const rig = Rig.online();
  expect(rig.request({ version: 2 })).toBe(S.UNSUPPORTEDSTRUCTUREVERSION);
  expect(rig.request({ center: rig.network })).toBe(S.PARAMETERFAULT);
  for (let handles = 1; handles < 128; handles++) expect(rig.request()).toBe(S.OKAY);
  expect(rig.request()).toBe(S.PARAMETERFAULT);
});

it('goes offline when the last handle is released', () => {
  const rig = Rig.online();
  const second = rig.handle(rig.request());
  expect(rig.handle(rig.kernel.mvReleaseNetwork(rig.put(OUT, rig.network)))).toBe(0);
  expect(rig.kernel.mvGetNetworkStatus(rig.network, OUT)).toBe(S.INVALIDHANDLE);
  expect(rig.kernel.inspect().status).toBe('CONNECTED');
  rig.kernel.mvReleaseNetwork(rig.put(OUT, second));
  expect(rig.facts.at(-1)).toEqual({
    type: 'network.status-changed',
    status: 'DELIBERATELYOFFLINE',
    reasons: 0,
  });
});

it('reports a failed call as an event', () => {
  const rig = Rig.online();
  expect(rig.kernel.mvGetNetworkReasons(OUT, RAM_END - 3)).toBe(S.PARAMETERFAULT);
  expect(rig.facts).toEqual([{ type: 'call.failed', call: 'mvGetNetworkReasons', error: 'PARAMETERFAULT' }]);
});
