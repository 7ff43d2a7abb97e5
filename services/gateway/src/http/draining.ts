import type { FastifyInstance } from 'fastify';

/** How long requests that are under way get to finish once the server is stopping. */
const DRAIN_MS = 10_000;

/** Makes `close` end every connection once no request is under way. An idle client would else hold it for ever. */
export function drainOnClose(fastify: FastifyInstance): void {
  const { server } = fastify;
  let underWay = 0;
  let closing = false;
  const closeIfDrained = () => {
    if (closing && underWay === 0) server.closeAllConnections();
  };
  server.on('request', (_, response) => {
    underWay++;
    response.once('close', () => {
      underWay--;
      closeIfDrained();
    });
  });
  fastify.addHook('preClose', (done) => {
    closing = true;
    setTimeout(() => server.closeAllConnections(), DRAIN_MS).unref();
    done();
    // By then the server has stopped taking new connections.
    setImmediate(closeIfDrained);
  });
}
