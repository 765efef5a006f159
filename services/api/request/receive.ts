import { IncomingMessage } from 'node:http';
import { finished, type Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { SatboxError } from '../../../src/core/errors.js';
import { inviteBody } from '../plugins/unread-bodies.js';
import type { Service } from '../service.js';
import { BodyBuffer } from './body-buffer.js';
import type { Exchange } from './exchange.js';
import { freeChunk } from './spent.js';

/** A form's field or file. Which of the two it is does not matter: its name says how to read it. */
export interface Part {
  readonly name: string;
  readonly bytes: Buffer;
}

export function hasBody({ headers }: FastifyRequest): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

/** The parts of a form, or else the whole body. Either is valid until the exchange ends. */
export async function receiveBody(
  reply: FastifyReply,
  { ticket, signal, defer }: Exchange,
  { engine, limits }: Service,
): Promise<Part[] | Buffer> {
  const { request } = reply;
  const buffer = new BodyBuffer(engine.buffers, ticket, limits.maxBodyBytes);
  defer(() => buffer.release());
  await buffer.expect(Number(request.headers['content-length'] ?? 0));
  inviteBody(reply.raw);

  let onStall = (): void => {};
  let onAbort = (): void => {};
  const interrupted = new Promise<never>((_resolve, reject) => {
    onAbort = () => reject(signal.reason);
    onStall = () => {
      // The silence may be ours, while the buffer waits for memory.
      if (buffer.isGrowing) request.raw.socket.setTimeout(limits.stallMs);
      else
        reject(new SatboxError('timeout', `The upload stalled for ${limits.stallMs} ms (SATBOX_STALL_MS).`));
    };
  });
  signal.throwIfAborted();
  signal.addEventListener('abort', onAbort);
  // The clock starts again, since the request may have been queued.
  if (!request.raw.complete) request.raw.setTimeout(limits.stallMs, onStall);
  try {
    const body = request.isMultipart()
      ? receiveForm(request, buffer, limits.maxParts)
      : collect(request.raw, buffer);
    return await Promise.race([body, interrupted]);
  } catch (cause) {
    buffer.close();
    throw refusal(cause as NodeJS.ErrnoException, limits.maxParts);
  } finally {
    signal.removeEventListener('abort', onAbort);
    request.raw.off('timeout', onStall);
  }
}

async function receiveForm(request: FastifyRequest, buffer: BodyBuffer, maxParts: number): Promise<Part[]> {
  const parts: Part[] = [];
  // Fields come as streams too, so that only the buffer's limit applies and nothing is cut short.
  const limits = { parts: maxParts, fileSize: Number.POSITIVE_INFINITY };
  for await (const { fieldname, filename, file } of request.files({ isPartAFile: () => true, limits })) {
    const bytes = await collect(file, buffer);
    // Browsers send the inputs that were left blank.
    if (bytes.length > 0 || filename) parts.push({ name: fieldname ?? '', bytes });
  }
  return parts;
}

/** Never destroys the stream, whose connection has yet to carry the answer. */
function collect(stream: Readable, buffer: BodyBuffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let growth: Promise<unknown> = Promise.resolve();
    const fail = (error: unknown): void => {
      stream.off('data', append);
      unwatch();
      reject(error);
    };
    const append = (chunk: Buffer): void => {
      try {
        if (buffer.append(chunk)) {
          // A form's chunks are views that its parser may still need.
          if (stream instanceof IncomingMessage) freeChunk(chunk);
          return;
        }
        stream.pause();
        growth = buffer.growFor(chunk).then(() => stream.resume());
        growth.catch(fail);
      } catch (error) {
        fail(error);
      }
    };
    const unwatch = finished(stream, (error) => {
      if (error) fail(error);
      else growth.then(() => resolve(buffer.endPart()), fail);
    });
    stream.on('data', append);
  });
}

function refusal(cause: NodeJS.ErrnoException, maxParts: number): SatboxError {
  if (cause instanceof SatboxError) return cause;
  if (cause.code === 'FST_PARTS_LIMIT') {
    return new SatboxError('body-too-large', `The form has more than ${maxParts} parts.`);
  }
  return new SatboxError('malformed-request', `The body cannot be read: ${cause.message}.`, { cause });
}
