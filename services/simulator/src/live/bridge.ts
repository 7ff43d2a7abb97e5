import { accountOf, type Keyring, type ServedItem } from '@fleet-twin/service-kit';
import type { Command } from '../protocol';
import type { RunThread } from '../run-thread';
import { openingSecrets } from './secrets';

export interface Bridge {
  /** Takes a frame from the server's ClientThread. */
  readonly receive: (command: unknown) => void;
  /** Resolves once the run's last slice has been sent. It throws if firmware has to be stopped. */
  readonly done: Promise<void>;
}

/** Lets a server host a live run whose thread is in this process. The secrets that it fetches come sealed. */
export function bridge(
  thread: RunThread,
  { fleet, keyring, onProblem }: { fleet: string; keyring: Keyring; onProblem: (error: Error) => void },
  send: (frame: string) => void,
): Bridge {
  const link = openingSecrets(thread, keyring, accountOf(fleet).id, onProblem);
  const relay = async () => {
    send(JSON.stringify(await link.opened()));
    for (;;) {
      const reply = await link.next();
      if ('answers' in reply) {
        send(JSON.stringify(reply));
        continue;
      }
      const batches = reply.batches.map(({ partition, value }) => ({
        partition,
        value: Buffer.from(value).toString('base64'),
      }));
      send(JSON.stringify({ ...reply, batches }));
      if (reply.end) return;
    }
  };
  return { receive: (command) => link.send(command as Command<ServedItem>), done: relay() };
}
