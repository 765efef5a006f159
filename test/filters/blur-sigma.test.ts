import fc from 'fast-check';
import { expect, test } from 'vitest';
import { blur } from '../../src/filters/blur.js';
import { gaussianBoxes } from '../../src/filters/gaussian-boxes.js';
import { expectValues } from '../support/compare.js';
import { onEveryEngine } from '../support/engines.js';
import { draw, paint } from '../support/images.js';
import { between, forAll } from '../support/random.js';
import { boxMean } from '../support/reference/blur.js';

const sigmas = (least: number) =>
  fc.oneof(between(100 * least, 2000), between(2000, 900_000)).map((hundredths) => hundredths / 100);

const sigmaOf = (sides: number[]) => Math.sqrt(sides.reduce((sum, side) => sum + (side * side - 1) / 12, 0));

test('the boxes are odd, nearly equal, allowed as windows, and as many as asked', () =>
  forAll(fc.tuple(sigmas(0), between(1, 8)), 500, ([sigma, passes]) => {
    const sides = gaussianBoxes(sigma, passes);
    expect(sides.map((side) => side % 2)).toEqual(Array(passes).fill(1));
    expect(Math.max(...sides) - Math.min(...sides)).toBeLessThanOrEqual(2);
    expect(Math.max(...sides)).toBeLessThanOrEqual(32_767);
  }));

test('three to five boxes come within 5% of any sigma from 2 up', () =>
  forAll(sigmas(2), 500, (sigma) => {
    const sides = gaussianBoxes(sigma);
    expect([3, 4, 5]).toContain(sides.length);
    expect(Math.abs(sigmaOf(sides) / sigma - 1)).toBeLessThan(0.05);
  }));

test.for([0, 0.8, 2.5, 11])('sigma=%d blurs with those boxes in turn', (sigma) => {
  const image = draw({ width: 45, height: 23, channels: 3 });
  const expected = gaussianBoxes(sigma).reduce(
    (blurred, side) => boxMean(blurred, { width: side, height: side }),
    image,
  );
  return onEveryEngine(blur, image, { sigma }, ({ data }) => expectValues(data, expected.data));
});

test.for([2, 6.5, 20])('a point spreads by sigma=%d and does not move', (sigma) => {
  const point = paint({ width: 201, height: 1, dtype: 'float64' }, (x) => Number(x === 100));
  return onEveryEngine(blur, point, { sigma }, ({ data }) => {
    const moment = (power: number) => [...data].reduce((sum, mass, x) => sum + mass * (x - 100) ** power, 0);
    expect(moment(0)).toBeCloseTo(1, 9);
    expect(moment(1)).toBeCloseTo(0, 9);
    expect(Math.abs(Math.sqrt(moment(2)) / sigma - 1)).toBeLessThan(0.05);
  });
});
