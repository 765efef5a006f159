// Each request gets an id, one line in the log, and its place in the metrics.
import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Metrics } from '../metrics.js';
import { onClosed } from '../request/closed.js';

/** nginx's status for a client that left before its answer was complete. */
const CLIENT_LEFT = 499;
const POLLED_ROUTES = ['/healthz', '/readyz', '/metrics'];

const notes = new WeakMap<FastifyRequest, object>();

/** The caller's own id, if it is safe to repeat in a header and a log. */
export function requestId({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:;=+/@-]{1,128}$/.test(given) ? given : randomUUID();
}

/** Adds fields to the request's line in the log. */
export function note(request: FastifyRequest, fields: object): void {
  notes.set(request, { ...notes.get(request), ...fields });
}

export function observeRequests(app: FastifyInstance, metrics: Metrics): void {
  app.addHook('onRequest', (_request, reply, done) => {
    observe(reply, metrics);
    done();
  });
}

export function observe(reply: FastifyReply, metrics: Metrics): void {
  const { request } = reply;
  const started = performance.now();
  reply.header('X-Request-Id', request.id);
  metrics.inFlight.inc();

  onClosed(reply, (answered) => {
    const ms = performance.now() - started;
    const route = request.routeOptions.url ?? 'unknown';
    const status = answered ? reply.statusCode : CLIENT_LEFT;
    metrics.inFlight.dec();
    metrics.requests.inc({ route, status });
    metrics.requestSeconds.observe({ route }, ms / 1000);
    const line = { method: request.method, url: request.url, status, ms: Number(ms.toFixed(2)) };
    request.log[POLLED_ROUTES.includes(route) ? 'debug' : 'info'](
      { ...line, ...notes.get(request) },
      'request',
    );
  });
}
