import { type Image, type ImageShape, isFloat } from '../core/image.js';
import { MOST_IMMEDIATE_RECTS, type NativeEngine } from '../engine/addon.js';
import { Kept } from '../engine/kept.js';
import { isInside, rectAt } from './options/rects.js';

const HEAD_LENGTH = 5;
// Shared by all calls, since none pauses. Fresh arrays would cost more than the look-ups.
const query = new Int32Array(HEAD_LENGTH + 4 * MOST_IMMEDIATE_RECTS);
const rects = query.subarray(HEAD_LENGTH);
const floats = new Float64Array(4 * 4 * MOST_IMMEDIATE_RECTS);
const integers = new BigUint64Array(floats.buffer);

function list(values: BigUint64Array | Float64Array, first: number, channels: number): string {
  let text = `[${values[first]}`;
  for (let channel = 1; channel < channels; channel++) text += `,${values[first + channel]}`;
  return `${text}]`;
}

/**
 * The JSON of `regions` for up to MOST_IMMEDIATE_RECTS rectangles, or nothing unless they are all inside an
 * integer image whose tables are kept on the host.
 */
export function regionsAtOnce(
  cpu: NativeEngine,
  image: Image,
  shape: ImageShape,
  numbers: readonly number[],
): string | undefined {
  const kept = Kept.of(image)?.tables;
  if (!kept || isFloat(shape.dtype)) return undefined;
  const { width, height, channels } = shape;
  const count = numbers.length / 4;
  query.set([width, height, channels, Number(shape.dtype === 'uint16'), count, ...numbers]);
  for (let index = 0; index < count; index++) if (!isInside(rectAt(rects, index), shape)) return undefined;
  if (!cpu.lookUpPacked(kept, query, floats)) return undefined;

  const length = count * channels;
  let records = '';
  for (let index = 0; index < count; index++) {
    const [rect, at] = [rectAt(rects, index), index * channels];
    records += `${index ? ',' : ''}{"x":${rect.x},"y":${rect.y},"width":${rect.width},"height":${rect.height},"area":${rect.width * rect.height}`;
    records += `,"sum":${list(integers, at, channels)},"sumSquares":${list(integers, length + at, channels)}`;
    records += `,"mean":${list(floats, 2 * length + at, channels)},"variance":${list(floats, 3 * length + at, channels)}}`;
  }
  return `{"width":${width},"height":${height},"channels":${channels},"regions":[${records}]}`;
}
