import { BatchReader } from '@fleet-twin/events';
import { readScenario } from '@fleet-twin/simulation';
import { EventEmitter, once } from 'node:events';
import { Host } from './host';
import { LiveRun } from './live-run';

it('sends what a resize did before it answers, also while the log has asked for nothing', async () => {
  const replies = [];
  const port = Object.assign(new EventEmitter(), {
    postMessage(reply) {
      replies.push(reply);
      if (reply.answers?.length > 0) port.emit('answered');
    },
  });
  const host = new Host(port);
  port.emit('message', { fleetId: 1, partitions: 1 });
  const text = 'rampUp: 0s\ngroups: [{ name: a, devices: 1, network: ideal, firmware: none }]';
  const { scenario } = readScenario({ text, file: 'test', live: true });
  const running = new LiveRun(scenario, host, {}).run();

  port.emit('message', { order: 1, what: { kind: 'resize', devices: 3 } });
  await once(port, 'answered');
  port.emit('message', 'stop');
  await running;

  const booted = [];
  const before = replies.slice(
    0,
    replies.findIndex(({ answers }) => answers?.length > 0),
  );
  for (const { value } of before.flatMap(({ batches = [] }) => batches))
    new BatchReader(value).forEach(
      ({ device, fact }) => fact.type === 'device.booted' && booted.push(device),
    );
  expect(booted.sort()).toEqual(['a-0', 'a-1', 'a-2']);
});
