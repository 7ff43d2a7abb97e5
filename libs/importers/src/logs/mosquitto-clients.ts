import {
  CAUSE_LENGTH_MAX,
  identityAt,
  InputError,
  type Labels,
  type NetworkStatus,
  placesAt,
  readDeviceId,
  SECOND_US,
} from '@fleet-twin/events';
import { shortened } from '../records/row';
import { statusFact } from '../records/status-change';
import { detached } from '../syntax/lines';
import type { Tally } from '../tally';
import type { BrokerMessage } from './mosquitto-messages';
import { nextTurn, type Turn } from './rounds';

/** In their usual order within a second: a client drops and is back, or it connects, publishes and leaves. */
const KINDS = ['lost', 'takeover', 'connect', 'planned'] as const;
type Kind = (typeof KINDS)[number];

const STATUSES: Record<Kind, NetworkStatus> = {
  lost: 'CONNECTING',
  takeover: 'CONNECTED',
  connect: 'CONNECTED',
  planned: 'DELIBERATELYOFFLINE',
};

interface Client {
  readonly id: string;
  turn?: Turn;
  /** Which run of lines in order of time last named it. */
  run: number;
  last?: Kind;
  /** The second of a takeover whose old connection has not had a line of its own. */
  takenOverUs?: number | undefined;
  broker?: string;
  address?: string | undefined;
}

/** Follows each client through a broker's log, so that one change is one event, however many lines tell of it. */
export class BrokerClients {
  private readonly clients = new Map<string, Client>();
  private readonly connected = new Map<string, Set<Client>>();
  private run = 0;
  private secondUs = 0;

  constructor(private readonly tally: Tally) {}

  /** Returns false if the message changes nothing. */
  take(message: BrokerMessage, atUs: number, broker: string): boolean {
    const secondUs = atUs - (atUs % SECOND_US);
    if (secondUs < this.secondUs) this.run++;
    this.secondUs = secondUs;
    if (message.kind === 'broker') {
      const dropped = [...(this.connected.get(broker) ?? [])].filter(({ turn }) => turn!.tickUs <= secondUs);
      for (const client of dropped) this.change(client, 'lost', atUs, message.cause);
      return dropped.length > 0;
    }
    const client = this.clientNamed(message.client);
    const justTakenOver = client.takenOverUs === secondUs;
    if (message.kind === 'connect' || message.kind === 'takeover') {
      this.leave(client);
      if (client.broker !== broker) client.broker = detached(broker);
      if (message.kind === 'takeover') client.takenOverUs = secondUs;
      else client.address = detached(message.address);
      this.change(
        client,
        message.kind,
        atUs,
        'cause' in message ? message.cause : '',
        'labels' in message ? message.labels : undefined,
      );
      return true;
    }
    if (client.last === 'lost' || client.last === 'planned') return false;
    // 1.x gives the connection that was taken over a second line, as if it were the client's only one.
    const followsTakeover = client.last === 'takeover' && secondUs - client.turn!.tickUs <= SECOND_US;
    if (followsTakeover || (justTakenOver && message.cause === 'socket error')) {
      client.takenOverUs = undefined;
      return false;
    }
    const isOfOld =
      client.last === 'connect' &&
      (client.broker !== broker || (message.address ?? client.address) !== client.address);
    this.change(client, isOfOld ? 'takeover' : message.kind, atUs, message.cause);
    if (isOfOld) client.last = 'connect';
    return true;
  }

  private clientNamed(id: string): Client {
    let client = this.clients.get(id);
    // Where files were joined and time has gone back, what was learnt from later lines does not hold.
    if (!client || (client.run !== this.run && client.turn && client.turn.tickUs >= this.secondUs)) {
      if (client) this.leave(client);
      client = { id: detached(readDeviceId(id)), run: this.run };
      this.clients.set(client.id, client);
    }
    client.run = this.run;
    return client;
  }

  private leave(client: Client): void {
    this.connected.get(client.broker!)?.delete(client);
  }

  private change(client: Client, kind: Kind, atUs: number, cause: string, labels?: Labels): void {
    const turn = nextTurn(client.turn, this.secondUs, KINDS.indexOf(kind), KINDS.length);
    if (turn.place >= placesAt(turn.tickUs))
      throw new InputError('the client has too many lines in one second.');
    const status = STATUSES[kind];
    [client.turn, client.last] = [turn, kind];
    if (status !== 'CONNECTED') this.leave(client);
    else
      this.connected.set(
        client.broker!,
        (this.connected.get(client.broker!) ?? new Set<Client>()).add(client),
      );
    this.tally.noteStatus(cause || 'connected', status);
    const fact = statusFact(status, shortened(cause, CAUSE_LENGTH_MAX));
    this.tally.add({ device: client.id, ...identityAt(turn.tickUs, turn.place), atUs, fact, labels });
  }
}
