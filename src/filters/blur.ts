import { type Image, type ImageShape, imageBytes, type Size, sampleCount } from '../core/image.js';
import { gaussianBoxes } from './gaussian-boxes.js';
import type { PictureOperation, Plan } from './operation.js';
import { square, windowOptions } from './options/common.js';
import { invalidOption, type Resolved } from './options/option.js';
import { choice, integer, number } from './options/scalars.js';

const options = {
  ...windowOptions,
  sigma: number({
    minimum: 0,
    maximum: 9000,
    description: 'A Gaussian look from repeated boxes, at a cost that does not grow with it.',
  }),
  passes: integer({
    minimum: 1,
    maximum: 8,
    description:
      'How often to blur; each pass rounds. The default is 1, or with `sigma` 3 to 5 as fits it best.',
  }),
  alpha: choice(['weighted', 'independent'], {
    description:
      '`weighted` (default for pictures) counts colour by its opacity, so nothing bleeds from clear pixels. `independent` (default for NPY) treats alpha like any channel.',
  }),
};

type Options = Resolved<typeof options>;

export const blur: PictureOperation<typeof options> = {
  name: 'blur',
  id: 'blur',
  summary: 'Box blur',
  description:
    'The mean of each channel over a window, rounded half up. Give exactly one of `window`, `radius` and `sigma`.',
  options,
  returns: 'picture',

  plan(shape: ImageShape, given: Options): Plan<Image> {
    const windows = windowsOf(given);
    const weighted = given.alpha ? given.alpha === 'weighted' && shape.channels % 2 === 0 : shape.hasAlpha;
    return {
      cost: {
        resultBytes: imageBytes(shape),
        scratchBytes: windows.length > 1 ? imageBytes(shape) : 0,
        // A row of sums with its margins, a row of divisors and a blank row.
        bandBytes: 5 * 8 * shape.width * shape.channels,
      },
      async run(image, computation): Promise<Image> {
        const output = computation.allocate(shape.dtype, sampleCount(shape));
        await computation.run({ kind: 'blur', image, windows, border: given.border, weighted, output });
        return { ...image, data: output };
      },
    };
  },
};

function windowsOf({ window, radius, sigma, passes }: Options): Size[] {
  const named = Object.entries({ window, radius, sigma }).flatMap(([name, value]) =>
    value === undefined ? [] : name,
  );
  if (named.length !== 1) {
    const instead = named.length === 0 ? '' : `, not ${named.join(' and ')}`;
    throw invalidOption(`Give exactly one of window, radius and sigma${instead}.`);
  }
  if (sigma !== undefined) return gaussianBoxes(sigma, passes).map(square);
  return Array<Size>(passes ?? 1).fill(window ?? square(2 * (radius ?? 0) + 1));
}
