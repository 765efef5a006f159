import { describe, expect, test } from 'vitest';
import { shapeOf } from '../../src/core/image.js';
import { dither } from '../../src/filters/dither.js';
import * as library from '../../src/index.js';
import { expectValues } from '../support/compare.js';
import { onEveryEngine } from '../support/engines.js';
import { draw, paint, recipes, tallEnoughForBands, WHITE } from '../support/images.js';
import { forAll, range } from '../support/random.js';
import { grayOnWhite } from '../support/reference/moments.js';

/** Error diffusion as Floyd and Steinberg state it, in sixteenths of a sixteenth of a level. */
function diffuse(image) {
  const { width, height } = image;
  const white = WHITE[shapeOf(image).dtype];
  const gray = grayOnWhite(image, white).data;
  const owed = new Int32Array(width * height);
  return new Uint8Array(width * height).map((_, at) => {
    const wanted = Math.round(gray[at] * (4080 / white)) + Math.floor((owed[at] + 8) / 16);
    const error = wanted >= 2040 ? wanted - 4080 : wanted;
    const x = at % width;
    for (const [across, down, share] of [
      [1, 0, 7],
      [-1, 1, 3],
      [0, 1, 5],
      [1, 1, 1],
    ]) {
      if (x + across >= 0 && x + across < width) owed[at + down * width + across] += share * error;
    }
    return wanted >= 2040 ? 255 : 0;
  });
}

function check(image) {
  const expected = diffuse(image);
  return onEveryEngine(dither, image, {}, ({ data }) => expectValues(data, expected));
}

describe('dither equals error diffusion', () => {
  test('for any kind of pixel', () => forAll(recipes(70, 100), 80, (recipe) => check(draw(recipe))));

  test('at every width from 1 to 130', async () => {
    for (const width of range(1, 130)) await check(draw({ width, height: 35 }));
  });

  test.for([2049, 7300])('as a wavefront across threads, %i wide', (width) =>
    check(draw(tallEnoughForBands({ width }))),
  );
});

test.for([0, 40, 128, 255])('a flat %i keeps its tone', async (level) => {
  const { data } = await library.dither(paint({ width: 200, height: 200 }, () => level));
  expect(Math.abs(data.reduce((sum, shade) => sum + shade, 0) / data.length - level)).toBeLessThan(1);
});
