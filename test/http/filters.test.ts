import sharp from 'sharp';
import { expect, test } from 'vitest';
import { bodyOf, expectProblem, form, serve } from '../support/http.js';
import { grayNpy, png, speckled, splitNpy } from '../support/http-files.js';

const { post } = await serve();
const photo = png(speckled(30, 20, 3));

test('a map is read like any image', async () => {
  const map = png({ width: 3, height: 1, channels: 1, data: Uint8Array.of(0, 255, 0) });
  const body = form(['map', map], ['image', grayNpy(3, 1, [0, 30, 90])]);
  expect([...splitNpy(await bodyOf(post('/v1/blur?radius=1', body))).data]).toEqual([0, 40, 90]);
});

test.for([
  [[['guide', Buffer.from('text')]], 415, 'unsupported-format', 'guide: '],
  [[['guide', photo.subarray(0, 200)]], 422, 'corrupt-image', 'guide: '],
  [[['guide', grayNpy(1, 1, [0])]], 422, 'size-mismatch', 'guide is 1×1'],
  [
    [
      ['guide', photo],
      ['guide', photo],
    ],
    400,
    'invalid-option',
    'several parts named guide',
  ],
])('a bad guide is named (%#)', ([parts, status, code, detail]) =>
  expectProblem(post('/v1/guided', form(['image', photo], ...parts)), status, code, detail),
);

test('a file option cannot be given in the query', () =>
  expectProblem(post('/v1/guided?guide=/etc/hosts', photo), 400, 'invalid-option', 'part of a form'));

test('a threshold stays black and white: PNG by default, and WebP without loss', async () => {
  const jpeg = await sharp(photo).jpeg().toBuffer();
  for (const [query, format] of [
    ['', 'png'],
    ['?format=webp', 'webp'],
  ]) {
    const picture = sharp(await bodyOf(post(`/v1/threshold${query}`, jpeg)));
    expect((await picture.metadata()).format).toBe(format);
    expect(new Set(await picture.raw().toBuffer())).toEqual(new Set([0, 255]));
  }
});

test('redact counts its regions in a header', async () => {
  const response = await post('/v1/redact?rect=0,0,5,5&rect=20,10,99,99', photo);
  await bodyOf(response);
  expect(response.headers.get('satbox-regions')).toBe('2');
});
