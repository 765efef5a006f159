// A few rectangles in tables that are there already take microseconds, far less than the admission, deadline
// and planning that guard other jobs. Those are skipped here. Anything unusual, and every error, is left to
// the general route.
import type { FastifyReply, FastifyRequest } from 'fastify';
import { MOST_IMMEDIATE_RECTS } from '../../../src/engine/addon.js';
import { regionsAtOnce } from '../../../src/filters/regions-at-once.js';
import { reportWork } from '../operation/report.js';
import { Stopwatch } from '../operation/stopwatch.js';
import { hasBody } from '../request/receive.js';
import type { Service } from '../service.js';

const PLAIN_RECT = /^(\d{1,9}),(\d{1,9}),([1-9]\d{0,8}),([1-9]\d{0,8})$/;

/** The rectangles of a query that has nothing else. */
function plainRects(query: Record<string, string | string[]>, most: number): number[] | undefined {
  const { rect } = query;
  if (rect === undefined || Object.keys(query).length > 1) return undefined;
  const texts = Array.isArray(rect) ? rect : [rect];
  if (texts.length > most) return undefined;
  const numbers: number[] = [];
  for (const text of texts) {
    const match = PLAIN_RECT.exec(text);
    if (!match) return undefined;
    for (let index = 1; index <= 4; index++) numbers.push(Number(match[index]));
  }
  return numbers;
}

/** Says whether it has answered. */
export function answerRegionsQuickly(
  request: FastifyRequest,
  reply: FastifyReply,
  service: Service,
): boolean {
  const { store, cache, engine, limits, admission, metrics } = service;
  if (admission.isClosed || hasBody(request)) return false;
  const rects = plainRects(
    request.query as Record<string, string>,
    Math.min(MOST_IMMEDIATE_RECTS, limits.maxRects),
  );
  const { id } = request.params as { id: string };
  if (!rects || store.findAtOnce?.(id)?.owner !== request.keyId) return false;
  const lease = cache.lease(id, undefined);
  if (!lease) return false;

  const started = performance.now();
  const { source, frames } = lease.decoded;
  const json = frames.length === 1 ? regionsAtOnce(engine.cpu, frames[0], source.shape, rects) : undefined;
  lease.release();
  if (json === undefined) return false;

  const stopwatch = new Stopwatch();
  stopwatch.add('compute', performance.now() - started);
  metrics.cacheLookups.inc({ result: 'hit' });
  reportWork(reply, 'regions', { backend: 'cpu', algorithm: engine.cpu.describe() }, stopwatch, metrics);
  reply.type('application/json; charset=utf-8').send(json);
  return true;
}
