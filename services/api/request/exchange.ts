import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import type { Encoded } from '../../../src/image/encoded.js';
import { onClosed } from './closed.js';

/** One request's hold on shared resources, from its first byte to its answer's last. */
export interface Exchange {
  /** Aborted when the client leaves. */
  readonly signal: AbortSignal;
  /** Runs `release` once the work has stopped and the socket no longer reads the answer. */
  defer(release: () => void): void;
}

/**
 * Sends what `work` makes, then releases what it held. Pooled memory goes straight to the next request,
 * so `work` must not settle while sharp or native code still uses any.
 */
export async function respond(
  reply: FastifyReply,
  work: (exchange: Exchange) => Promise<Encoded>,
): Promise<void> {
  const departure = new AbortController();
  const { signal } = departure;
  const releases: (() => void)[] = [];
  const closed = new Promise<void>((resolve) =>
    onClosed(reply, (answered) => {
      if (!answered) departure.abort();
      resolve();
    }),
  );
  try {
    const encoded = await work({ signal, defer: (release) => releases.push(release) });
    signal.throwIfAborted();
    await send(reply, encoded, closed);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    for (const release of releases.reverse()) release();
  }
  // Tells Fastify that nobody is left to answer.
  if (signal.aborted) reply.hijack();
}

async function send(reply: FastifyReply, encoded: Encoded, closed: Promise<void>): Promise<void> {
  const { mediaType, body, byteLength } = encoded;
  reply.type(mediaType);
  if (Buffer.isBuffer(body)) {
    reply.send(body);
    return closed;
  }
  if (byteLength !== undefined) reply.header('Content-Length', byteLength);
  const stream = Readable.from(body);
  // The stream closes only after a chunk that is being made, perhaps by native code, is done.
  const stopped = new Promise((resolve) => stream.once('close', resolve));
  reply.send(stream);
  await closed;
  stream.destroy();
  await stopped;
}
