import { bytesOf, type NdArray } from '../../core/arrays.js';
import { type Encoded, SMALL_BODY_BYTES } from '../encoded.js';
import { writeNpyHeader } from './header.js';

const mediaType = 'application/octet-stream';
const SLICE_BYTES = 16 * 2 ** 20;

/** Unless the array is small, its data is not copied. */
export function encodeNpy({ shape, dtype, data }: NdArray): Encoded {
  const [header, bytes] = [writeNpyHeader(shape, dtype), bytesOf(data)];
  if (bytes.length <= SMALL_BODY_BYTES) return { mediaType, body: Buffer.concat([header, bytes]) };
  const body = [header];
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) body.push(bytes.subarray(at, at + SLICE_BYTES));
  return { mediaType, body, byteLength: header.length + bytes.length };
}
