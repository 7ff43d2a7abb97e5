import fc from 'fast-check';

const seconds = (min, max) => fc.integer({ min, max }).map((count) => `${count}s`);

function fault(kind, fields = {}) {
  const aim = {
    at: seconds(0, 200),
    over: fc.constantFrom('0s', '20s'),
    share: fc.constantFrom('50%', '100%'),
  };
  return fc.record({ kind: fc.constant(kind), ...aim, ...fields });
}

const lasting = { for: seconds(1, 60) };
const service = fc.constantFrom('all', 'config', 'http');

/** A fault of any kind, within the first four minutes of a run. */
export const anyFault = fc.oneof(
  ...['network-outage', 'flapping', 'slow-network', 'power-cut', 'enhance-calm'].map((kind) =>
    fault(kind, lasting),
  ),
  ...['server-reset', 'server-close', 'debugger', 'logging-off'].map((kind) => fault(kind, lasting)),
  fault('cloud-outage', { ...lasting, service }),
  fault('cloud-brownout', { ...lasting, service, errors: fc.constant('50%') }),
  fault('application-crash'),
  fault('kernel-crash'),
  fault('clock-step', { by: fc.constantFrom('-1h', '3650d') }),
  fault('config-change', { ...lasting, key: fc.constant('settings') }),
  fault('update-rollout', {
    of: fc.constantFrom('application', 'microvisor'),
    download: seconds(0, 20),
    version: fc.nat(),
  }),
);
