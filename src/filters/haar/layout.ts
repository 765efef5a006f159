import Type from 'typebox';
import type { Size } from '../../core/image.js';
import { enforce, type Limits } from '../../core/limits.js';
import { type Resolved, required } from '../options/option.js';
import { size } from '../options/scalars.js';
import { featureProperties, type HaarFeature, type WeightedRect } from './custom-features.js';
import { featureCount, GRIDS, HAAR_TYPES, type HaarType, types } from './types.js';

export interface LaidOutFeature extends HaarFeature {
  readonly type: HaarType;
  readonly tilted: false;
}

const options = {
  window: required(size({ example: '24', description: 'A side (`24`) or width by height (`24x16`).' })),
  types,
};

/** About what one feature takes, as JSON or as objects. */
const BYTES_PER_FEATURE = 256;

const laidOutSchema = Type.Object(
  { type: Type.String({ enum: HAAR_TYPES }), ...featureProperties },
  { title: 'LaidOutFeature' },
);

/** Not an operation, since it takes no image. */
export const haarLayout = {
  name: 'haar/layout',
  id: 'haarLayout',
  summary: 'The rectangles behind each Haar feature',
  description: 'Feature i is column i of `haar/features`. Pick some, and send them back as its `features`.',
  options,
  resultSchema: Type.Object({ features: Type.Array(laidOutSchema) }, { title: 'HaarLayout' }),

  list(given: Resolved<typeof options>, limits: Limits): { features: Iterable<LaidOutFeature> } {
    const chosen = given.types ?? HAAR_TYPES;
    enforce(
      limits,
      'maxResultBytes',
      featureCount(given.window, chosen) * BYTES_PER_FEATURE,
      'The layout would take',
    );
    return { features: { [Symbol.iterator]: () => enumerate(given.window, chosen) } };
  },
};

function* enumerate(window: Size, chosen: readonly HaarType[]): Generator<LaidOutFeature> {
  for (const type of chosen) {
    const grid = GRIDS[type];
    for (let y = 0; y < window.height; y++) {
      for (let x = 0; x + grid.width <= window.width; x++) {
        for (let height = 1; y + height * grid.height <= window.height; height++) {
          for (let width = 1; x + width * grid.width <= window.width; width++) {
            yield { type, tilted: false, rects: cells(grid, x, y, { width, height }) };
          }
        }
      }
    }
  }
}

/** Odd rows run backwards, which makes the order of a 2×2 grid clockwise. */
function cells(grid: Size, x: number, y: number, { width, height }: Size): WeightedRect[] {
  const rects: WeightedRect[] = [];
  for (let row = 0; row < grid.height; row++) {
    for (let step = 0; step < grid.width; step++) {
      const column = row % 2 ? grid.width - 1 - step : step;
      rects.push({
        x: x + column * width,
        y: y + row * height,
        width,
        height,
        weight: (row + column) % 2 ? 1 : -1,
      });
    }
  }
  return rects;
}
