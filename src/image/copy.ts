import { setImmediate } from 'node:timers/promises';

const SLICE_BYTES = 2 * 2 ** 20;

/** Lets the event loop turn between slices. */
export async function copyBytes(from: Uint8Array, to: Uint8Array, offset = 0): Promise<void> {
  for (let at = 0; at < from.length; at += SLICE_BYTES) {
    if (at > 0) await setImmediate();
    to.set(from.subarray(at, at + SLICE_BYTES), offset + at);
  }
}
