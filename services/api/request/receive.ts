import { finished, type Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { SatboxError } from '../../../src/core/errors.js';
import type { Service } from '../service.js';
import { BodyBuffer } from './body-buffer.js';
import type { Exchange } from './exchange.js';

/** A form's field or file. Which of the two it is does not matter: its name says how to read it. */
export interface Part {
  readonly name: string;
  readonly bytes: Buffer;
}

const MOST_PARTS = 1000;

/** The parts of a form, or else the whole body. Either is valid until the exchange ends. */
export async function receiveBody(
  { request, raw: response }: FastifyReply,
  exchange: Exchange,
  { engine, limits }: Service,
): Promise<Part[] | Buffer> {
  try {
    const declaredBytes = Number(request.headers['content-length'] ?? 0);
    const buffer = new BodyBuffer(engine.buffers, declaredBytes, limits.maxBodyBytes);
    exchange.defer(() => buffer.release());
    return await (request.isMultipart() ? receiveForm(request, buffer) : collect(request.raw, buffer));
  } catch (cause) {
    // The rest is read and dropped, since many clients look for an answer only after sending it all.
    request.raw.unpipe().resume();
    // Without keep-alive, answering would close the connection on them.
    if (!response.shouldKeepAlive) await new Promise((resolve) => finished(request.raw, resolve));
    throw refusal(cause as NodeJS.ErrnoException);
  }
}

async function receiveForm(request: FastifyRequest, buffer: BodyBuffer): Promise<Part[]> {
  const parts: Part[] = [];
  // Fields come as streams too, so that only the buffer's limit applies and nothing is cut short.
  const limits = { parts: MOST_PARTS, fileSize: Number.POSITIVE_INFINITY };
  for await (const { fieldname, filename, file } of request.files({ isPartAFile: () => true, limits })) {
    const bytes = await collect(file, buffer);
    // Browsers send the inputs that were left blank.
    if (bytes.length > 0 || filename) parts.push({ name: fieldname ?? '', bytes });
  }
  return parts;
}

/** Never touches the buffer after it has settled, and never destroys the stream. */
function collect(stream: Readable, buffer: BodyBuffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const settle = (error?: unknown): void => {
      stream.off('data', append);
      unwatch();
      if (error) reject(error);
      else resolve(buffer.endPart());
    };
    const append = (chunk: Buffer): void => {
      try {
        buffer.append(chunk);
      } catch (error) {
        settle(error);
      }
    };
    const unwatch = finished(stream, settle);
    stream.on('data', append);
  });
}

function refusal(cause: NodeJS.ErrnoException): SatboxError {
  if (cause instanceof SatboxError) return cause;
  if (cause.code === 'FST_PARTS_LIMIT') {
    return new SatboxError('body-too-large', `The form has more than ${MOST_PARTS} parts.`);
  }
  return new SatboxError('malformed-request', `The body cannot be read: ${cause.message}.`, { cause });
}
