import { Changes, messageOf, repeat, type Repeating, Unavailable } from '@fleet-twin/resilience';
import type { RedisRoster } from '@fleet-twin/state-store';
import { Logger } from '@nestjs/common';
import { EventEmitter, once } from 'node:events';
import { WebSocket } from 'ws';
import { Channel, PeerLost } from './channel';
import { FRAME_BYTES_MAX, type PeerEntry, type ServiceName } from './peer';

const ROLL_CALL_MS = 500;
const CONNECT_MS = 3000;
/** For a copy that has only just started to be found. */
const COPY_WAIT_MS = 750;
/** For a process that has only just started to find any. */
const FIRST_WAIT_MS = 3000;
/** Work that has cost this many copies may be what kills them. */
const TRIES_MAX = 3;

export interface Peer extends PeerEntry {
  readonly channel: Channel;
}

/**
 * The copies of the services that this process calls. The roster only introduces them: each stays for as long
 * as its connection does, whatever happens to Redis.
 */
export class Peers {
  /** Says `peer` for each new one. */
  readonly arrivals = new EventEmitter<{ peer: [Peer] }>().setMaxListeners(0);
  private readonly connected = new Map<string, Peer>();
  private readonly connecting = new Map<string, WebSocket>();
  /** By service: why the last try at a copy that is on the roster failed. */
  private readonly problems = new Map<ServiceName, string>();
  private readonly changes = new Changes();
  private rollCall: Repeating | undefined;
  private rosterProblem: string | undefined;
  private own: PeerEntry | undefined;
  private signedInMs = 0;
  private turn = 0;

  constructor(
    private readonly roster: Pick<RedisRoster<PeerEntry>, 'read' | 'signOut'>,
    private readonly wanted: readonly ServiceName[],
    private readonly token: string | undefined,
  ) {}

  /** Puts this process on the roster, and keeps connecting to those on it. */
  signIn(own: PeerEntry): void {
    this.own = own;
    this.signedInMs = performance.now();
    const call = async () => {
      const entries = await this.roster.read(this.own);
      this.rosterProblem = undefined;
      for (const service of this.problems.keys())
        if (!entries.some(({ services }) => services.includes(service))) this.problems.delete(service);
      for (const entry of entries) void this.connect(entry);
    };
    this.rollCall = repeat(ROLL_CALL_MS, call, (error) => (this.rosterProblem = messageOf(error)));
  }

  /** It can still call the others. */
  async signOut(): Promise<void> {
    const { own } = this;
    this.own = undefined;
    if (own) await this.roster.signOut(own).catch(() => undefined);
  }

  async close(): Promise<void> {
    await this.rollCall?.stop();
    for (const socket of this.connecting.values()) socket.terminate();
    await Promise.all(Array.from(this.connected.values(), ({ channel }) => channel.close()));
  }

  of(service: ServiceName): Peer[] {
    return [...this.connected.values()].filter(({ services }) => services.includes(service));
  }

  /** The copy that is best placed for new work. */
  async pick(service: ServiceName): Promise<Peer> {
    const staying = () => this.of(service).filter(({ channel }) => !channel.leaving);
    await this.changes.until(
      () => staying().length > 0,
      Math.max(COPY_WAIT_MS, this.signedInMs + FIRST_WAIT_MS - performance.now()),
    );
    const copies = staying();
    const cost = ({ channel }: Peer) => (channel.isResponsive ? channel.load : Number.MAX_SAFE_INTEGER);
    const first = this.turn++ % copies.length;
    const [best] = [...copies.slice(first), ...copies.slice(0, first)].sort((a, b) => cost(a) - cost(b));
    if (best) return best;
    const cause = this.problems.get(service) ?? this.rosterProblem;
    throw new Unavailable(
      cause
        ? `No ${service} service can be reached. ${cause}`
        : `No ${service} service is running and answering. Start one with: fleet-twin serve --only ${service}`,
    );
  }

  /** For a call that must not be made twice. */
  async once<Result>(service: ServiceName, method: string, args: readonly unknown[]): Promise<Result> {
    return (await this.pick(service)).channel.call(`${service}.${method}`, args);
  }

  /** If its copy is lost, the call is made again on another. `awaitCopy` may wait for one to be started. */
  async any<Result>(
    service: ServiceName,
    method: string,
    args: readonly unknown[],
    awaitCopy?: () => Promise<unknown>,
  ): Promise<Result> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.once(service, method, args);
      } catch (error) {
        if (!(error instanceof PeerLost) || tries === TRIES_MAX) throw error;
      }
      await awaitCopy?.();
    }
  }

  /** The answer of each copy that is not lost meanwhile. There is at least one. */
  async all<Result>(
    service: ServiceName,
    method: string,
    args: readonly unknown[],
  ): Promise<{ peer: Peer; result: Result }[]> {
    if (this.of(service).length === 0) await this.pick(service);
    const peers = this.of(service);
    const outcomes = await Promise.allSettled(
      peers.map(({ channel }) => channel.call<Result>(`${service}.${method}`, args)),
    );
    const failures = outcomes.flatMap((outcome) =>
      outcome.status === 'rejected' ? [outcome.reason as Error] : [],
    );
    const failure =
      failures.length === peers.length ? failures[0] : failures.find((error) => !(error instanceof PeerLost));
    if (failure) throw failure;
    return outcomes.flatMap((outcome, index) =>
      outcome.status === 'fulfilled' ? [{ peer: peers[index]!, result: outcome.value }] : [],
    );
  }

  private async connect(entry: PeerEntry): Promise<void> {
    const { instance, services, peerUrl } = entry;
    if (this.connected.has(instance) || this.connecting.has(instance)) return;
    if (!services.some((service) => this.wanted.includes(service))) return;
    const name = `The ${services.join(' and ')} service at ${peerUrl}`;
    try {
      const socket = new WebSocket(`${peerUrl}/${instance}`, {
        headers: this.token ? { authorization: `Bearer ${this.token}` } : {},
        handshakeTimeout: CONNECT_MS,
        maxPayload: FRAME_BYTES_MAX,
        perMessageDeflate: false,
      });
      this.connecting.set(instance, socket);
      await once(socket, 'open');
      this.admit({ ...entry, channel: new Channel(socket, name) }, name);
    } catch (error) {
      const cause = messageOf(error).endsWith('401') ? 'it has another FLEET_TWIN_TOKEN' : messageOf(error);
      for (const service of services) this.problems.set(service, `${name} failed: ${cause}.`);
    } finally {
      this.connecting.delete(instance);
    }
  }

  private admit(peer: Peer, name: string): void {
    this.connected.set(peer.instance, peer);
    Logger.log(`${name} is connected.`, 'Peers');
    peer.channel.closed.addEventListener('abort', () => {
      this.connected.delete(peer.instance);
      if (this.own) Logger.warn(`${name} has gone.`, 'Peers');
    });
    this.arrivals.emit('peer', peer);
    this.changes.tell();
  }
}
