import type { Keyring, ServedItem } from '@fleet-twin/service-kit';
import type { FetchedItem } from '@fleet-twin/simulation';
import type { Link } from '../protocol';

/**
 * Opens the secrets in the replies that pass to a thread, which is the last step before the device. One that
 * cannot be opened is a SERVERERROR there, and `onProblem` gets the reason.
 */
export function openingSecrets(
  thread: Link,
  keyring: Keyring,
  accountId: number,
  onProblem: (error: Error) => void,
): Link<ServedItem> {
  return {
    opened: () => thread.opened(),
    next: () => thread.next(),
    send(command) {
      if (typeof command === 'string' || !('fetched' in command)) return thread.send(command);
      const opened = new Map<string, string>();
      const open = ({ version, value, sealed }: ServedItem): FetchedItem => {
        if (!sealed) return { version, value };
        try {
          if (!opened.has(sealed.text))
            opened.set(
              sealed.text,
              keyring.open({ accountId, holder: sealed.holder, key: sealed.key }, sealed.text),
            );
          return { version, value: opened.get(sealed.text) };
        } catch (error) {
          onProblem(error as Error);
          return 'SERVERERROR';
        }
      };
      thread.send({
        fetched: command.fetched,
        items: command.items?.map((group) => group.map((items) => items.map(open))),
      });
    },
  };
}
