import { type Image, type ImageShape, imageBytes, sampleCount } from '../core/image.js';
import type { Plan } from './operation.js';
import type { Attachment } from './options/files.js';
import { invalidOption } from './options/option.js';
import { grayBytes, tableCost } from './table-cost.js';

/** `blur` with a radius for each pixel. */
export function planMapBlur(
  shape: ImageShape,
  map: Attachment,
  settings: { radius: number; passes: number; weighted: boolean },
): Plan<Image> {
  map.requireSize(shape, 'map');
  if (map.shape.dtype !== 'uint8')
    throw invalidOption(`map must be an 8-bit picture, not ${map.shape.dtype}.`);
  const cost = tableCost(shape, false, 1, imageBytes(shape));
  return {
    cost: {
      ...cost,
      scratchBytes: cost.scratchBytes + imageBytes(map.shape) + grayBytes(map.shape),
      work: 5 * settings.passes * sampleCount(shape),
    },
    async run(image, computation): Promise<Image> {
      const output = computation.allocate(shape.dtype, sampleCount(shape));
      await computation.run({
        kind: 'mapBlur',
        image,
        map: await map.pixels(computation),
        ...settings,
        output,
      });
      return { ...image, data: output };
    },
  };
}
