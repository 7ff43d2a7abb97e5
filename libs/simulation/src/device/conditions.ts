import type { ConfigItem, ConfigKey } from '@fleet-twin/microvisor';

/** How one of the cloud's services treats a device. */
export interface Treatment {
  /** A service that is down is refused at once, or gives no answer at all. */
  readonly down: 'error' | 'silence' | undefined;
  /** Multiplies the time that a request costs a worker. */
  readonly slowdown: number;
  /** The chance that a request is served, but answered with an error. */
  readonly errors: number;
}

interface ConfigOverlay extends ConfigKey {
  readonly item: ConfigItem;
}

/** What faults are doing to a device now. */
export interface Conditions {
  readonly noPower: boolean;
  /** A live fleet has shrunk, and no longer counts it. */
  readonly retired: boolean;
  readonly noCoverage: boolean;
  /** Multiplies every delay of the network. */
  readonly slowdown: number;
  /** On top of the network's own. */
  readonly loss: number;

  readonly noServer: boolean;
  readonly calm: boolean;
  readonly debugged: boolean;
  readonly loggingOff: boolean;
  readonly killsChannels: 'CHANNELCLOSEDBYSERVER' | 'CHANNELRESETBYSERVER' | undefined;
  /** How wrong the time is that the server gives. */
  readonly clockErrorUs: number;
  readonly gateway: Treatment;
  readonly config: Treatment;
  readonly http: Treatment;
  /** Oldest first. */
  readonly configChanges: readonly ConfigOverlay[];
}

export const WELL: Treatment = { down: undefined, slowdown: 1, errors: 0 };

export const CLEAR: Conditions = {
  noPower: false,
  retired: false,
  noCoverage: false,
  slowdown: 1,
  loss: 0,
  noServer: false,
  calm: false,
  debugged: false,
  loggingOff: false,
  killsChannels: undefined,
  clockErrorUs: 0,
  gateway: WELL,
  config: WELL,
  http: WELL,
  configChanges: [],
};

/** The chance of at least one of two things that are independent. */
export function either(chance: number, other: number): number {
  return chance + other - chance * other;
}

/** Overlapping slowdowns multiply up to this, which is also the limit of one. */
export const SLOWDOWN_MAX = 10_000;

function bothSlowdowns(a: number, b: number): number {
  return Math.min(a * b, SLOWDOWN_MAX);
}

function bothTreatments(a: Treatment, b: Treatment): Treatment {
  return {
    down: b.down ?? a.down,
    slowdown: bothSlowdowns(a.slowdown, b.slowdown),
    errors: either(a.errors, b.errors),
  };
}

/** The conditions under two faults at once. `b` is the later one. */
export function both(a: Conditions, b: Conditions): Conditions {
  return {
    noPower: a.noPower || b.noPower,
    retired: a.retired || b.retired,
    noCoverage: a.noCoverage || b.noCoverage,
    slowdown: bothSlowdowns(a.slowdown, b.slowdown),
    loss: either(a.loss, b.loss),
    noServer: a.noServer || b.noServer,
    calm: a.calm || b.calm,
    debugged: a.debugged || b.debugged,
    loggingOff: a.loggingOff || b.loggingOff,
    killsChannels: b.killsChannels ?? a.killsChannels,
    clockErrorUs: a.clockErrorUs + b.clockErrorUs,
    gateway: bothTreatments(a.gateway, b.gateway),
    config: bothTreatments(a.config, b.config),
    http: bothTreatments(a.http, b.http),
    configChanges: a.configChanges.concat(b.configChanges),
  };
}
