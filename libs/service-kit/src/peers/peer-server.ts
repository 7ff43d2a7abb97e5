import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import type { AccessPolicy } from '../access';
import { Channel, type Methods } from './channel';
import { FRAME_BYTES_MAX } from './peer';

const DRAIN_MS = 10_000;

/** Takes the calls of other processes, on a port of its own so that it can be kept from the outside. */
export class PeerServer {
  private readonly channels = new Set<Channel>();
  private server: WebSocketServer | undefined;

  constructor(
    private readonly instance: string,
    private readonly access: AccessPolicy,
    private readonly methods: Methods,
  ) {}

  /** Returns the port. */
  async listen(host: string, port: number): Promise<number> {
    const server = new WebSocketServer({
      host,
      port,
      // Another process may have had this address, and still be on the roster.
      path: `/${this.instance}`,
      maxPayload: FRAME_BYTES_MAX,
      verifyClient: ({ req }: { req: IncomingMessage }) => this.admits(req),
    });
    server.on('connection', (socket) => {
      const channel = new Channel(socket, 'The caller', this.methods);
      this.channels.add(channel);
      socket.once('close', () => this.channels.delete(channel));
    });
    await once(server, 'listening');
    this.server = server;
    return (server.address() as AddressInfo).port;
  }

  /** Sends new calls to other copies. */
  leave(): void {
    this.server?.close();
    for (const channel of this.channels) channel.announceLeaving();
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.channels, (channel) => channel.close(DRAIN_MS)));
  }

  private admits({ headers }: IncomingMessage): boolean {
    try {
      this.access.checkOrigin(headers);
      this.access.checkToken(headers);
      return true;
    } catch {
      return false;
    }
  }
}
