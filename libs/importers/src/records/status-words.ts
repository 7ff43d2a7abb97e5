import { InputError, type NetworkStatus, quote } from '@fleet-twin/events';
import { plain, wordsOf } from './names';
import { withoutDecimals } from './row';

export type Meaning = NetworkStatus | 'skip';

/** A device that has lost its connection keeps trying to get one, so that is CONNECTING. */
const WORDS: Record<Meaning, string> = {
  CONNECTED: `connected connect reconnected reconnect online up linkup connectionup alive reachable available
    active attached joined restored recovered clientconnected deviceconnected deviceonline verbunden`,
  CONNECTING: `connecting reconnecting disconnected disconnect notconnected offline down linkdown connectiondown
    lost connectionlost dropped dead unreachable unavailable inactive detached timeout timedout
    clientdisconnected devicedisconnected deviceoffline getrennt`,
  DELIBERATELYOFFLINE: `deliberatelyoffline planned plannedoffline planneddisconnect sleep sleeping asleep
    deepsleep standby hibernating shutdown poweroff poweredoff maintenance`,
  DISCONNECTEDWITHLINKUP: 'disconnectedwithlinkup',
  skip: 'subscribed unsubscribed subscribe unsubscribe connectfailed',
};
const MEANINGS = new Map(
  Object.entries(WORDS).flatMap(([meaning, words]) =>
    wordsOf(words).map((word) => [word, meaning as Meaning]),
  ),
);
const TRUTHS = new Map([
  ...wordsOf('true t yes y on 1').map((word) => [word, true] as const),
  ...wordsOf('false f no n off 0').map((word) => [word, false] as const),
]);
const PLANNED_CAUSES = new Set(
  wordsOf(`planned planneddisconnect plannedmaintenance plannedshutdown scheduled deliberate graceful
    gracefulshutdown sleep deepsleep clientinitiated clientinitiateddisconnect`),
);

/** Unlike a name, a number keeps its sign and its fraction. */
export function wordKey(word: string): string {
  if (/^[a-z]+$/i.test(word)) return word.toLowerCase();
  return /\p{L}/u.test(word) ? plain(word.replace(/^MV_[A-Z]+_/i, '')) : withoutDecimals(word.trim());
}

export function truthOf(word: string): boolean | undefined {
  return TRUTHS.get(wordKey(word));
}

/** What status words mean: first as the user has mapped them, and then as they usually do. */
export class StatusWords {
  constructor(private readonly mapped: ReadonlyMap<string, Meaning>) {}

  knows(word: string): boolean {
    return this.mapped.has(wordKey(word)) || MEANINGS.has(wordKey(word));
  }

  /** Yes means connected, unless the column asks the opposite. */
  meaningOf(word: string, column: string): Meaning {
    const key = wordKey(word);
    const meaning = this.mapped.get(key) ?? MEANINGS.get(key);
    if (meaning) return meaning;
    const truth = truthOf(word);
    if (truth !== undefined)
      return truth === /offline|disconnected|down/i.test(column) ? 'CONNECTING' : 'CONNECTED';
    throw new InputError(
      `${quote(word)} is not a known status. Say what it means with --map connected=WORD, lost=WORD, planned=WORD or skip=WORD.`,
    );
  }

  isPlanned(cause: string): boolean {
    const key = wordKey(cause);
    const mapped = this.mapped.get(key);
    return mapped ? mapped === 'DELIBERATELYOFFLINE' : PLANNED_CAUSES.has(key);
  }
}
