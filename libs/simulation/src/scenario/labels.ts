import { InputError, LABEL_VALUE_LENGTH_MAX, LABELS_MAX, readLabelKey, readName } from '@fleet-twin/events';
import { z } from 'zod';
import { checked, list, scalar, share } from './values';

/** Every device also gets `group` and `firmware`, and an update may add `version`. */
const GIVEN_LABELS_MAX = LABELS_MAX - 3;
const SHARE_ROUNDING = 0.005;

const readValue = (text: string) => readName(text, LABEL_VALUE_LENGTH_MAX);
export const LabelValue = scalar({ type: ['string', 'number', 'boolean'] }, readValue);

function byKey<Item extends z.ZodType>(item: Item) {
  return z
    .record(z.string(), item, 'must be a mapping, such as { region: eu }.')
    .transform((labels, context) =>
      checked(context, () => {
        const keys = Object.keys(labels).map(readLabelKey);
        if (keys.length > GIVEN_LABELS_MAX)
          throw new InputError(`has more keys than the limit of ${GIVEN_LABELS_MAX}.`);
        return labels;
      }),
    );
}

/** The values that a label takes in a group, with the share of devices for each. */
const Spread = z.union([
  z.record(z.string(), share()).transform((shares, context) =>
    checked(context, () => {
      const total = Object.values(shares).reduce((sum, part) => sum + part, 0);
      if (Math.abs(total - 1) > SHARE_ROUNDING) {
        throw new InputError(
          `the shares add up to ${Number((total * 100).toFixed(1))}%. Make them add up to 100%.`,
        );
      }
      return Object.entries(shares).map(([value, part]) => ({
        value: readValue(value),
        share: part / total,
      }));
    }),
  ),
  list(LabelValue, 1, 1000).transform((values) =>
    values.map((value) => ({ value, share: 1 / values.length })),
  ),
  LabelValue.transform((value) => [{ value, share: 1 }]),
]);

export const GroupLabels = byKey(Spread).refine((labels) => !Object.hasOwn(labels, 'group'), {
  path: ['group'],
  error: "is always the group's name. Use another key.",
});

export const GroupName = scalar({ type: ['string', 'number'], maxLength: 200 }, (text) =>
  readName(text, 200),
);

export const LabelFilter = byKey(LabelValue);
