import { InputError } from '@fleet-twin/events';
import { z } from 'zod';
import { constant, type Distribution, exponential, percentiles, uniform } from '../distributions';
import { NETWORK_PROFILES, type NetworkProfile } from '../network-profiles';
import { checked, choice, duration, list, section, share } from './values';

const Shapes = section({
  fixed: duration().optional(),
  exponential: duration().optional().describe('The mean'),
  uniform: list(duration(), 2, 2).optional().describe('The lowest and the highest'),
  p10: duration(1).optional(),
  p50: duration(1).optional(),
  p90: duration(1).optional(),
});

function distributionOf(shape: z.output<typeof Shapes>): Distribution {
  const { p10, p50, p90 } = shape;
  const given = Object.keys(shape).length;
  if (given === 1 && shape.fixed !== undefined) return constant(shape.fixed);
  if (given === 1 && shape.exponential !== undefined) return exponential(shape.exponential);
  if (given === 1 && shape.uniform) return uniform(Math.min(...shape.uniform), Math.max(...shape.uniform));
  if (given === 3 && p10 && p50 && p90) {
    if (p10 <= p50 && p50 <= p90) return percentiles(p10, p50, p90);
    throw new InputError('the percentiles are out of order. Make p10 the shortest and p90 the longest.');
  }
  throw new InputError('give one of fixed, exponential and uniform, or all of p10, p50 and p90.');
}

/** A duration alone is a constant. */
export const Delay = z.union([
  Shapes.transform((shape, context) => checked(context, () => distributionOf(shape))),
  duration().transform(constant),
]);

const Profile = choice(Object.keys(NETWORK_PROFILES) as (keyof typeof NETWORK_PROFILES)[]).transform(
  (name): NetworkProfile => NETWORK_PROFILES[name],
);

export const Network = z.union([
  section({
    profile: Profile.prefault('ideal').describe('Supplies whatever is not given'),
    rescan: Delay.optional(),
    attach: Delay.optional(),
    handshake: Delay.optional(),
    roundTrip: Delay.optional(),
    loss: share().optional(),
  }).transform(({ profile, ...given }): NetworkProfile => ({ ...profile, ...given })),
  Profile,
]);
