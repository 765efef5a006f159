import type { FastifyInstance } from 'fastify';

/** Returns a function that tells whether the app has begun to close. */
export function watchDraining(app: FastifyInstance): () => boolean {
  let draining = false;
  app.addHook('preClose', async () => {
    draining = true;
  });
  // Node closes only the connections that are idle when closing begins, and would wait for the rest.
  app.addHook('onSend', (_request, reply, _payload, done) => {
    if (draining) reply.header('Connection', 'close');
    done();
  });
  app.addHook('onResponse', ({ raw }, _reply, done) => {
    if (draining) raw.socket.end();
    done();
  });
  return () => draining;
}
