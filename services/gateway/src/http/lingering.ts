import type { IncomingMessage, Server } from 'node:http';

/** How long a refused client may go on sending. */
const LINGER_MS = 10_000;

/**
 * Lets a client that is refused in the middle of its body read why. Node closes such a connection at once, and the
 * many clients that send all before they read then see only a broken pipe. This closes it in the stages of RFC 9112,
 * section 9.6: the server's side first, and the rest once the body has come and been thrown away.
 */
export function lingerAfterRefusals(server: Server): void {
  server.on('request', (request, response) =>
    response.prependOnceListener('finish', () => {
      if (!request.complete) deferClose(request);
    }),
  );
}

function deferClose(request: IncomingMessage): void {
  const { socket } = request;
  const close = socket.destroySoon.bind(socket);
  // Node calls this next, unless the connection is to be kept alive.
  socket.destroySoon = () => {
    const deadline = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    socket.end().once('close', () => clearTimeout(deadline));
    request.once('end', close).resume();
  };
  process.nextTick(() => Reflect.deleteProperty(socket, 'destroySoon'));
}
