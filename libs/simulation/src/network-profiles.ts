import { MILLISECOND_US } from '@fleet-twin/events';
import { constant, type Distribution, percentiles } from './distributions';

export interface NetworkProfile {
  /** How long the modem takes to notice that coverage is back. */
  readonly rescan: Distribution;
  readonly attach: Distribution;
  readonly handshake: Distribution;
  readonly roundTrip: Distribution;
  /** The chance that a request, or its reply, never arrives. */
  readonly loss: number;
}

function measured(p10Ms: number, p50Ms: number, p90Ms: number): Distribution {
  return percentiles(p10Ms * MILLISECOND_US, p50Ms * MILLISECOND_US, p90Ms * MILLISECOND_US);
}

const none = constant(0);
const ideal: NetworkProfile = { rescan: none, attach: none, handshake: none, roundTrip: none, loss: 0 };

// docs/simulation.md gives the source of these figures. It measured neither loss nor rescanning.
export const NETWORK_PROFILES = {
  'lte-m': {
    ...ideal,
    attach: measured(2060, 2477, 3901),
    handshake: measured(1874, 2035, 3766),
    roundTrip: measured(25, 62, 281),
  },
  'nb-iot': {
    ...ideal,
    attach: measured(3430, 4639, 10803),
    handshake: measured(3472, 3703, 6206),
    roundTrip: measured(174, 211, 369),
  },
  ideal,
} satisfies Record<string, NetworkProfile>;
