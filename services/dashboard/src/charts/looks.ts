import { STATUS_COLOURS } from '@fleet-twin/analysis';
import { type ClosureReason, hashText, type ReasonName } from '@fleet-twin/events';
import type { Status } from '../text/meanings';

/** For states: Okabe and Ito's, which colour-blind people can tell apart. Each is a variable and a class of theme.css. */
export const STATE_COLOURS = [
  'blue',
  'red',
  'green',
  'pink',
  'orange',
  'sky',
  'yellow',
  'grey',
  'ink',
] as const;
/** For all else, so that a label's value is not taken for a state: after Tol's muted scheme, which has the same aim. */
export const HUES = ['indigo', 'teal', 'rose', 'olive', 'purple', 'sand', 'wine'] as const;
export type Colour = (typeof STATE_COLOURS)[number] | (typeof HUES)[number];

export interface Look {
  readonly colour: Colour;
  readonly isDashed?: boolean;
}

/** As in the reports. */
export const STATUS_LOOKS = Object.fromEntries(
  Object.entries(STATUS_COLOURS).map(([status, colour]) => [status, { colour }]),
) as Record<Status, Look>;

/** The two that every boot brings lie on top of each other, so one is dashed. */
export const REASON_LOOKS: Record<ReasonName, Look> = {
  USINGNETWORK: { colour: 'blue' },
  NEVERUSEDNETWORKAPI: { colour: 'grey' },
  MINIMUMCHECKINEXPIRED: { colour: 'yellow' },
  RTCNOTSET: { colour: 'sky' },
  KERNELERROR: { colour: 'ink' },
  APPLICATIONERROR: { colour: 'red' },
  COLDBOOTCONNECTION: { colour: 'green', isDashed: true },
  FETCHINGUPDATE: { colour: 'pink' },
  DEBUGGERATTACHED: { colour: 'ink', isDashed: true },
  NOAPPLICATIONCODE: { colour: 'grey', isDashed: true },
  ENHANCECALM: { colour: 'orange' },
};

export const CLOSURE_LOOKS: Record<ClosureReason, Look> = {
  CLOSEDBYAPPLICATION: { colour: 'blue' },
  NETWORKDISCONNECTED: { colour: 'red' },
  CONNECTIONTERMINATED: { colour: 'orange' },
  CHANNELCLOSEDBYSERVER: { colour: 'green' },
  CHANNELRESETBYSERVER: { colour: 'pink' },
  UNEXPECTEDLYTERMINATED: { colour: 'ink' },
  NOTYETOPEN: { colour: 'yellow' },
  NONE: { colour: 'grey' },
};

/** For series that have no colour of their own. Past the last hue, they are dashed. */
export function lookAt(index: number): Look {
  return { colour: HUES[index % HUES.length]!, isDashed: Math.floor(index / HUES.length) % 2 === 1 };
}

/** A name keeps its colour whichever others are shown, unless an earlier one has it. */
export function looksByName(names: readonly string[]): Look[] {
  const taken = new Set<Colour>();
  return names.map((name) => {
    const first = (hashText(name, 0) >>> 0) % HUES.length;
    const colour = [...HUES.slice(first), ...HUES].find((hue) => !taken.has(hue)) ?? 'grey';
    taken.add(colour);
    return { colour };
  });
}
