import { eventFromJson } from '@fleet-twin/events';
import { decodeTwin, emptyTwin, encodeTwin, evolve, viewOf } from '@fleet-twin/twin';
import fc from 'fast-check';
import { anyCase, iso, START_US } from '../support/histories';
import { devicesOf, expectedTwin } from '../support/model';

/** The twin is stored and read back between batches, as a snapshot is. */
function expectOrderedTwins({ events, batches }) {
  for (const device of devicesOf(events)) {
    let twin = emptyTwin();
    for (const batch of batches) {
      const own = batch.filter((event) => event.device === device).map(eventFromJson);
      if (own.length > 0) twin = decodeTwin(encodeTwin(own.reduce(evolve, twin)));
    }
    expect(viewOf(device, twin)).toMatchObject(expectedTwin(events, device));
  }
}

it('gives the twin of the ordered events, however they are shuffled, repeated, delayed and batched', () => {
  fc.assert(fc.property(anyCase, expectOrderedTwins), { seed: 2, numRuns: 400 });
});

it('does so when a long run of channels behind a gap makes it forget some', () => {
  // Each step opens or closes one of four channels. Ids are used again, or else some events are lost.
  const longCase = fc
    .tuple(
      fc.array(fc.nat(3), { minLength: 800, maxLength: 800 }),
      fc.constantFrom(2, 30, Infinity),
      fc.uniqueArray(fc.nat(799)),
    )
    .map(([slots, period, lost]) => {
      const uses = [0, 0, 0, 0];
      const events = slots.map((slot, index) => {
        const use = uses[slot]++;
        const fact =
          use % 2
            ? { type: 'channel.closed', reason: 'NONE' }
            : { type: 'channel.opened', channelType: 'HTTP' };
        return {
          device: 'd',
          boot: 1,
          seq: index + 1,
          at: iso(START_US + index),
          channel: 4 * ((use >> 1) % period) + slot,
          ...fact,
        };
      });
      return period === Infinity ? events.filter((_, index) => !lost.includes(index)) : events;
    })
    .chain((events) => {
      const pieces = Array.from({ length: 40 }, (_, index) => events.slice(20 * index, 20 * index + 20));
      return fc.record({
        events: fc.constant(events),
        batches: fc.shuffledSubarray(pieces, { minLength: 40 }),
      });
    });
  fc.assert(fc.property(longCase, expectOrderedTwins), { seed: 2, numRuns: 60, endOnFailure: true });
});
