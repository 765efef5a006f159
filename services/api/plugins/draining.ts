import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Service } from '../service.js';

declare module 'fastify' {
  interface FastifyInstance {
    /** Turns unready, finishes the requests that were accepted, and closes. */
    drain(): Promise<void>;
  }
}

/** For refusals and probes that are under way when the last job ends. */
const LAST_ANSWERS_MS = 1000;

export function addDraining(app: FastifyInstance, { admission, limits }: Service): void {
  app.decorate('drain', async () => {
    // The port stays open meanwhile: closing it makes Node drop connections whose answers are still going out.
    await Promise.race([admission.close(), sleep(limits.timeoutMs, undefined, { ref: false })]);
    const timer = setTimeout(() => app.server.closeAllConnections(), LAST_ANSWERS_MS);
    await app.close();
    clearTimeout(timer);
  });
  app.addHook('onSend', (_request, reply, _payload, done) => {
    if (admission.isClosed) reply.header('Connection', 'close');
    done();
  });
}
