import { InputError } from '@fleet-twin/events';
import { type Line, ServiceError } from '@fleet-twin/service-kit';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { type WebSocket, WebSocketServer } from 'ws';
import { SocketLine } from './socket-line';
import { upgradeHead } from './upgrades';

const MIB = 1024 * 1024;
const SOCKETS_MAX = 20_000;
/** Over all clients. Past it, the one that is furthest behind is dropped. */
const BACKLOG_BYTES_MAX = 128 * MIB;
const PING_EVERY_MS = 30_000;
const GOODBYE_MS = 1000;
const PROTOCOL = 'fleet-twin';

/** The open WebSockets. */
@Injectable()
export class Sockets {
  private readonly lines = new Map<WebSocket, SocketLine>();
  private readonly pinging = setInterval(
    () => this.lines.forEach((line) => line.checkAlive()),
    PING_EVERY_MS,
  ).unref();
  private backlogBytes = 0;
  private stopped = false;

  /** Takes over the connection of a request, and hands it to `use` unless the client has gone meanwhile. */
  accept(reply: FastifyReply, use: (line: Line) => void, frameBytesMax = MIB): void {
    const { raw: request } = reply.request;
    const head = upgradeHead(request);
    if (!head)
      throw new InputError('This route is a WebSocket. Connect to it with ws:// in the place of http://.');
    if (this.stopped) throw new ServiceError('unavailable', 'The server is stopping.');
    if (this.lines.size >= SOCKETS_MAX)
      throw new ServiceError(
        'unavailable',
        `${SOCKETS_MAX} sockets are open, which is the limit. Share one among devices.`,
      );
    reply.hijack();
    reply.raw.detachSocket(request.socket);
    const server = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      autoPong: false,
      maxPayload: frameBytesMax,
      // The other that a browser offers holds its token, which is not to be sent back.
      handleProtocols: (offered) => offered.has(PROTOCOL) && PROTOCOL,
    });
    server.handleUpgrade(request, request.socket, head, (socket) => {
      const line = new SocketLine(socket, request.socket, (bytes) => this.countBacklog(bytes));
      this.lines.set(socket, line);
      socket.once('close', () => this.lines.delete(socket));
      use(line);
    });
  }

  /** Tells every client, and takes no more. */
  async stop(): Promise<void> {
    this.stopped = true;
    clearInterval(this.pinging);
    const closed = [...this.lines].map(([socket, line]) => {
      line.close({ code: 'unavailable', message: 'The server is stopping.' });
      return once(socket, 'close');
    });
    await Promise.race([Promise.allSettled(closed), setTimeout(GOODBYE_MS, undefined, { ref: false })]);
    for (const socket of this.lines.keys()) socket.terminate();
  }

  private countBacklog(bytes: number): void {
    this.backlogBytes += bytes;
    if (bytes <= 0 || this.backlogBytes <= BACKLOG_BYTES_MAX) return;
    [...this.lines.values()].reduce((a, b) => (b.backlogBytes > a.backlogBytes ? b : a)).dropAsSlow();
  }
}
