import fc from 'fast-check';
import { describe, test } from 'vitest';
import type { Image, Size } from '../../../src/core/image.js';
import { haarResponses } from '../../../src/filters/haar/responses.js';
import { expectArray } from '../../support/compare.js';
import { onEveryEngine } from '../../support/engines.js';
import {
  draw,
  holdsFloats,
  PIXEL_FORMATS,
  paint,
  recipes,
  tallEnoughForBands,
} from '../../support/images.js';
import { between, cycle, forAll, range } from '../../support/random.js';
import { grayOf } from '../../support/reference/gray.js';
import {
  asInt64,
  extentOf,
  FEATURE_TYPES,
  type FeatureType,
  featureAt,
  featureValue,
} from '../../support/reference/haar.js';

function check(image: Image, type: FeatureType, cell: Size, stride = 1) {
  const [gray, window] = [grayOf(image), extentOf(type, cell)];
  const feature = featureAt(type, { x: 0, y: 0, ...cell });
  const rows: number[][] = [];
  for (let y = 0; y + window.height <= image.height; y += stride) {
    const row = [];
    for (let x = 0; x + window.width <= image.width; x += stride) row.push(featureValue(gray, x, y, feature));
    rows.push(row);
  }
  const values = new Float64Array(rows.flat());
  const expected = {
    shape: [rows.length, rows[0].length],
    data: holdsFloats(image) ? values : asInt64(values),
  };
  return onEveryEngine(haarResponses, image, { type, window, stride }, (result) =>
    expectArray(result, expected, { absolute: 1e-8 }),
  );
}

describe('haar/responses equals brute force', () => {
  test('for any type, window and stride', () => {
    const cells = fc.record({ width: between(1, 7), height: between(1, 7) });
    const strides = fc.oneof(between(1, 4), fc.constantFrom(1, 17, 32_767));
    const cases = fc.tuple(recipes(50, 12), fc.constantFrom(...FEATURE_TYPES), cells, strides);
    return forAll(cases, 200, ([recipe, type, cell, stride]) => {
      const window = extentOf(type, cell);
      const size = { width: recipe.width + window.width - 1, height: recipe.height + window.height - 1 };
      return check(draw({ ...recipe, ...size }), type, cell, stride);
    });
  });

  test.for(['uint8', 'uint16', 'float32'] as const)('at every width from 1 to 130: %s', async (dtype) => {
    for (const width of range(1, 130)) {
      const image = draw({ width, height: 4, dtype, channels: 1 + (width % 3), seed: width });
      await check(image, width < 3 ? 'type-2-y' : cycle(FEATURE_TYPES, width), { width: 1, height: 1 });
    }
  });

  test.for(PIXEL_FORMATS)('on white, on black and on long rows: $dtype × $channels', async (format) => {
    for (const [fill, width] of [
      ['white', 40],
      ['black', 40],
      ['noise', 4200],
    ] as const)
      await check(draw({ ...format, width, height: 4, fill }), 'type-3-x', { width: 5, height: 2 });
  });

  test.for([
    { dtype: 'uint8', stride: 1 },
    { dtype: 'uint16', stride: 2 },
    { dtype: 'float64', stride: 3 },
  ] as const)('across bands of rows: $dtype, stride $stride', ({ dtype, stride }) =>
    check(draw(tallEnoughForBands({ width: 701, dtype })), 'type-4', { width: 1, height: 2 }, stride),
  );

  test.for([180, 182, 255, 257])(
    'where a 16-bit cell of side %d sums to about 2^31 or 2^32',
    async (side) => {
      for (const whiteCell of [0, 1]) {
        const size = { width: 2 * side + 1, height: side, dtype: 'uint16' } as const;
        const image = paint(size, (x) => (Number(x >= side) === whiteCell ? 65_535 : 0));
        await check(image, 'type-2-x', { width: side, height: side });
      }
    },
  );
});
