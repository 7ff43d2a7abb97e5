import { Random } from './random';
import { Scheduler } from './scheduler';

it('delivers in order of time and then of scheduling, but not what is cancelled or past the end', () => {
  const random = new Random(1, 'scheduler');
  const scheduler = new Scheduler(0, 500e6);
  const [planned, delivered] = [[], []];
  const plan = () => {
    const message = { atUs: scheduler.nowUs + (random.uint32() % 120) * 0.25e6, id: planned.length };
    const receive = (signal) => {
      delivered.push({ atUs: scheduler.nowUs, id: message.id, signal });
      plan();
    };
    const ticket = scheduler.schedule(message.atUs, { receive }, message.id % 256);
    planned.push(message);
    message.cancelled = random.chance(0.05);
    if (message.cancelled) scheduler.cancel(ticket);
  };
  for (let count = 0; count < 3000; count++) plan();
  while (scheduler.nextUs < Infinity) scheduler.step();

  const expected = planned
    .filter(({ atUs, cancelled }) => !cancelled && atUs < 500e6)
    .sort((a, b) => a.atUs - b.atUs);
  expect(delivered).toEqual(expected.map(({ atUs, id }) => ({ atUs, id, signal: id % 256 })));
});

it('keeps its order through a burst that grows its queue, and the drain that shrinks it', () => {
  const random = new Random(2, 'burst');
  const scheduler = new Scheduler(0, 1e6);
  const times = Array.from({ length: 20_000 }, () => random.uint32() % 1e6);
  const delivered = [];
  for (const atUs of times) scheduler.after(atUs, () => delivered.push(scheduler.nowUs));
  scheduler.deliverUntil(Infinity);
  expect(delivered).toEqual(times.sort((a, b) => a - b));
});
