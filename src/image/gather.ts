import { type Image, type ImageShape, sampleCount } from '../core/image.js';
import type { Computation } from '../engine/computation.js';
import type { GatherChore } from '../engine/jobs.js';

export type Layout = Omit<GatherChore, 'kind' | 'source' | 'output'>;

/** Has the engine pick an image's samples out of `source`. */
export async function gather(
  source: Uint8Array,
  layout: Layout,
  shape: ImageShape,
  computation: Computation,
): Promise<Image> {
  const output = { ...shape, data: computation.allocate(shape.dtype, sampleCount(shape)) };
  await computation.chore({ kind: 'gather', source, ...layout, output });
  return output;
}
