import fc from 'fast-check';
import { test } from 'vitest';
import { blur } from '../../src/filters/blur.js';
import * as library from '../../src/index.js';
import { expectRefusal, expectValues } from '../support/compare.js';
import { onEveryEngine } from '../support/engines.js';
import { draw, holdsFloats, recipes, tallEnoughForBands } from '../support/images.js';
import { between, forAll } from '../support/random.js';
import { boxMean } from '../support/reference/blur.js';
import { grayOf } from '../support/reference/gray.js';

function blurredByMap(image, map, radius, weighted) {
  const radii = Array.from(grayOf(map).data, (level) => Math.floor((radius * level + 127) / 255));
  const blurs = new Map(
    [...new Set(radii)].map((r) => [
      r,
      boxMean(image, { width: 2 * r + 1, height: 2 * r + 1 }, 'clip', weighted).data,
    ]),
  );
  return { ...image, data: image.data.map((_, at) => blurs.get(radii[Math.floor(at / image.channels)])[at]) };
}

function check(image, map, { radius, passes = 1, alpha }) {
  let expected = image;
  for (let pass = 0; pass < passes; pass++)
    expected = blurredByMap(expected, map, radius, alpha === 'weighted');
  return onEveryEngine(blur, image, { map, radius, passes, alpha }, ({ data }) =>
    expectValues(data, expected.data, holdsFloats(image) ? { absolute: 1e-6 } : {}),
  );
}

test('blur by a map equals a blur of each radius', () => {
  const options = fc.record({
    radius: between(0, 12),
    passes: between(1, 2),
    alpha: fc.constantFrom('weighted', 'independent'),
  });
  return forAll(fc.tuple(recipes(50, 25), options, fc.constantFrom(1, 3)), 120, ([recipe, given, channels]) =>
    check(draw(recipe), draw({ ...recipe, channels, dtype: 'uint8', fill: 'harsh', seed: 5 }), given),
  );
});

test('across bands of rows', () => {
  const recipe = tallEnoughForBands({ width: 600, channels: 4 });
  return check(draw(recipe), draw({ ...recipe, channels: 1, seed: 2 }), { radius: 2, alpha: 'weighted' });
});

test('with the largest radius, on totals past 2^32', () => {
  const size = { width: 300, height: 260 };
  const image = draw({ ...size, dtype: 'uint16', fill: 'white' });
  return onEveryEngine(blur, image, { map: draw(size), radius: 16_383 }, ({ data }) =>
    expectValues(data, image.data),
  );
});

const size = { width: 4, height: 3 };
test.for([
  [{ window: 3 }, 'invalid-option', /map needs radius/],
  [{ radius: 1, border: 'wrap' }, 'invalid-option', /must be clip/],
  [{ radius: 1, map: draw({ ...size, dtype: 'uint16' }) }, 'invalid-option', /8-bit/],
  [{ radius: 1, map: draw({ width: 4, height: 4 }) }, 'size-mismatch', /map is 4×4/],
])('a map that cannot be used is refused (%#)', ([options, code, cause]) =>
  expectRefusal(library.blur(draw(size), { map: draw(size), ...options }), code, cause),
);
