import type { Trend } from '@fleet-twin/history';
import { CLOSURE_LOOKS, type Look, REASON_LOOKS, STATUS_LOOKS } from '../../charts/looks';
import type { Shape } from '../../charts/series';
import { CLOSURES, REASONS, STATUSES } from '../../text/meanings';

/** One of the four trends. */
export interface Kind {
  readonly by: Trend['by'];
  readonly title: string;
  readonly shape: Shape;
  /** Its values are mean numbers of devices, not counts of events. */
  readonly isHeld: boolean;
  /** Of the names that are known in advance, in the order in which they are stacked. */
  readonly looks?: Readonly<Record<string, Look>>;
  readonly meanings?: Readonly<Record<string, string>>;
  /** The name that a healthy fleet is full of. */
  readonly usual?: string;
  readonly empty: string;
}

export const KINDS: readonly Kind[] = [
  {
    by: 'reason',
    title: 'Network reasons',
    shape: 'lines',
    isHeld: true,
    looks: REASON_LOOKS,
    meanings: REASONS,
    usual: 'USINGNETWORK',
    empty: 'No device held a network reason in this range. Only Microvisor devices report them.',
  },
  {
    by: 'status',
    title: 'Status',
    shape: 'stack',
    isHeld: true,
    looks: STATUS_LOOKS,
    meanings: STATUSES,
    usual: 'CONNECTED',
    empty: 'No device had been seen in this range. Widen it, or remove a filter.',
  },
  {
    by: 'closure',
    title: 'Closure reasons',
    shape: 'stack',
    isHeld: false,
    looks: CLOSURE_LOOKS,
    meanings: CLOSURES,
    usual: 'CLOSEDBYAPPLICATION',
    empty: 'No channel closed in this range.',
  },
  {
    by: 'cause',
    title: 'Disconnect causes',
    shape: 'stack',
    isHeld: false,
    empty:
      'No disconnect in this range came with a cause. Logs such as those of Mosquitto and AWS IoT give one.',
  },
];
