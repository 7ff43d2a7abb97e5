import { eventFromJson } from '@fleet-twin/events';
import { decodeTwin, emptyTwin, encodeTwin, evolve, viewOf } from '@fleet-twin/twin';
import fc from 'fast-check';
import { anyCase } from '../support/histories';
import { devicesOf, expectedTwin } from '../support/model';

it('gives the twin of the ordered events, however they are shuffled, repeated, delayed and batched', () => {
  const property = fc.property(anyCase, ({ events, batches }) => {
    for (const device of devicesOf(events)) {
      // The twin is stored and read back between batches, as a snapshot is.
      let twin = emptyTwin();
      for (const batch of batches) {
        const own = batch.filter((event) => event.device === device).map(eventFromJson);
        if (own.length > 0) twin = decodeTwin(encodeTwin(own.reduce(evolve, twin)));
      }
      expect(viewOf(device, twin)).toMatchObject(expectedTwin(events, device));
    }
  });
  fc.assert(property, { seed: 2, numRuns: 400 });
});
