import {
  type EventType,
  type Fact,
  identityAt,
  InputError,
  type Labels,
  MILLISECOND_US,
  placesAt,
} from '@fleet-twin/events';
import type { Tally } from '../tally';
import { nextTurn, type Turn } from './rounds';

/** In their usual order within a millisecond. A type's position is part of stored identities. */
const KINDS: readonly (EventType | 'lost')[] = [
  ...([
    'device.booted',
    'device.labelled',
    'application.crashed',
    'kernel.crashed',
    'update.installed',
  ] as const),
  ...(['center.opened', 'network.requested', 'network.status-changed', 'channel.opened'] as const),
  ...(['http.requested', 'config.requested', 'http.ended', 'config.fetch-ended'] as const),
  ...([
    'call.failed',
    'channel.refused',
    'channel.closed',
    'lost',
    'channel.released',
    'notification.posted',
  ] as const),
];
const UNDATED_MAX = 10_000;

interface Undated {
  readonly line: number;
  readonly fact: Fact;
  readonly labels: Labels | undefined;
  readonly turn: Turn;
}

function kindOf(fact: Fact): number {
  return KINDS.indexOf(
    fact.type === 'network.status-changed' && fact.status !== 'CONNECTED' ? 'lost' : fact.type,
  );
}

/** Gives a device's facts their times and identities. Those from before its clock was set wait for the next stamp. */
export class SerialEvents {
  private turn: Turn | undefined;
  private undated: Undated[] = [];
  private lastUs: number | undefined;

  constructor(
    private readonly device: string,
    private readonly tally: Tally,
  ) {}

  add(fact: Fact, atUs: number | undefined, labels?: Labels): void {
    if (atUs === undefined) {
      if (this.undated.length === UNDATED_MAX)
        throw new InputError(`the device's clock has not been set for the last ${UNDATED_MAX} events.`);
      const turn = nextTurn(this.undated.at(-1)?.turn, 0, kindOf(fact), KINDS.length);
      this.undated.push({ line: this.tally.line, fact, labels, turn });
      return;
    }
    const turn = nextTurn(this.turn, atUs - (atUs % MILLISECOND_US), kindOf(fact), KINDS.length);
    // Two lines that both show a connection would start a new round, which a later capture would not.
    if (fact.type === 'network.status-changed' && turn.place === (this.turn?.place ?? NaN) + KINDS.length)
      return;
    if (turn.place >= placesAt(turn.tickUs)) throw new InputError('too many lines have this same time.');
    this.turn = turn;
    this.tally.add({ device: this.device, ...identityAt(turn.tickUs, turn.place), atUs, fact, labels });
  }

  /** For every line that has a time, before its facts. */
  noteTime(atUs: number): void {
    if (this.undated.length > 0) this.date(atUs, 'that of the next line with one', atUs);
    this.lastUs = atUs;
  }

  end(): void {
    if (this.lastUs !== undefined && this.undated.length > 0) {
      const rounds = roundOf(this.undated.at(-1)!) + 1;
      const afterUs = this.lastUs + MILLISECOND_US;
      this.date(
        afterUs,
        'that of the last line with one, as none follows',
        afterUs + rounds * MILLISECOND_US,
      );
    }
    for (const line of new Set(this.undated.splice(0).map((each) => each.line)))
      this.tally.reject(
        line,
        "the device's clock was not set, and no line of the log has a time to date this one by.",
      );
  }

  /** Each round takes the identities of one millisecond, counted back from `beforeUs`. */
  private date(atUs: number, how: string, beforeUs: number): void {
    const { undated, device, tally } = this;
    tally.warnOnce(
      how,
      () => `from line ${undated[0]!.line} the device's clock was not set. The time of such lines is ${how}.`,
    );
    const firstUs = beforeUs - (beforeUs % MILLISECOND_US) - (roundOf(undated.at(-1)!) + 1) * MILLISECOND_US;
    for (const each of undated.splice(0)) {
      const { fact, labels } = each;
      tally.add({
        device,
        ...identityAt(firstUs + roundOf(each) * MILLISECOND_US, kindOf(fact)),
        atUs,
        fact,
        labels,
      });
    }
  }
}

function roundOf({ turn }: Undated): number {
  return Math.floor(turn.place / KINDS.length);
}
