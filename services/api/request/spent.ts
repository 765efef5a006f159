import { MessageChannel } from 'node:worker_threads';

// What is transferred to a closed port is freed on the spot.
const { port1: nowhere } = new MessageChannel();
nowhere.close();

const LEAST_WORTHWHILE_BYTES = 16 * 1024;

/**
 * Frees a chunk of a request's body that nothing will read again. Left to the garbage collector, uploads
 * would pile up as garbage, and set off a full collection every few dozen megabytes.
 */
export function freeChunk({ buffer, byteLength }: Buffer): void {
  const isWholeBuffer = byteLength === buffer.byteLength;
  if (isWholeBuffer && byteLength >= LEAST_WORTHWHILE_BYTES)
    nowhere.postMessage(null, [buffer as ArrayBuffer]);
}
