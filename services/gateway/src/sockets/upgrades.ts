import type { FastifyInstance } from 'fastify';
import { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** What the client sent after its request. */
const heads = new WeakMap<IncomingMessage, Buffer>();

/**
 * With a listener for upgrades, Node would hand it every request that offers one, such as the h2c of Java's
 * client, without its body. This makes only a WebSocket count.
 */
export class WebSocketOnlyMessage extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    const isWebSocket = this.method === 'GET' && this.headers.upgrade?.toLowerCase() === 'websocket';
    return this.offersUpgrade && (isWebSocket || this.method === 'CONNECT');
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}

/** Sends the opening request of a WebSocket down the ordinary routes, so that it meets the same guards and errors. */
export function routeUpgrades(fastify: FastifyInstance): void {
  fastify.server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    socket.on('error', () => socket.destroy());
    // A request that was sent ahead of it on the same connection is still being answered.
    if ((socket as { _httpMessage?: unknown })._httpMessage) return void socket.destroy();
    const response = new ServerResponse(request);
    response.shouldKeepAlive = false;
    response.assignSocket(socket);
    response.once('finish', () => socket.destroySoon());
    heads.set(request, head);
    fastify.routing(request, response);
  });
}

/** Undefined unless the request opens a WebSocket. */
export function upgradeHead(request: IncomingMessage): Buffer | undefined {
  return heads.get(request);
}
