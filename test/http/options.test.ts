import { expect, test } from 'vitest';
import { bodyOf, expectProblem, form, jsonOf, serve } from '../support/http.js';
import { grayNpy, npy, splitNpy } from '../support/http-files.js';

const { post } = await serve({ SATBOX_MAX_RECTS: '3', SATBOX_MAX_FEATURES: '2' });
const image = grayNpy(3, 2, [1, 2, 4, 8, 16, 32]);
const rect = { x: 1, y: 0, width: 2, height: 2 };
const sumsOf = async (pending) => (await jsonOf(pending)).regions.map(({ sum }) => sum[0]);

const text = JSON.stringify([rect], null, 2).replaceAll('\n', '\r\n');
test.for([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
  ['UTF-16LE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['UTF-16LE', Buffer.from(text, 'utf16le')],
  ['UTF-16BE', Buffer.from(text, 'utf16le').swap16()],
])('JSON with CRLF, in %s', async ([, bytes]) => {
  for (const name of ['rects', 'rectsFile'])
    expect(await sumsOf(post('/v1/regions', form(['image', image], [name, bytes])))).toEqual([54]);
});

test('sizes and rectangles as people type them', async () => {
  expect(await sumsOf(post('/v1/regions?rect=1, 0, 2, 2', image))).toEqual([54]);
  const { data } = splitNpy(await bodyOf(post('/v1/blur?window=3X1&border=clip', image)));
  expect([...data]).toEqual([2, 2, 3, 12, 19, 24]);
});

const feature = { rects: [{ ...rect, weight: 1 }] };
test.for([
  ['regions', ['rects', Array(4).fill(rect)], 'SATBOX_MAX_RECTS'],
  ['redact', ['rects', Array(4).fill(rect)], 'SATBOX_MAX_RECTS'],
  ['haar/features', ['rectsFile', npy('|u1', [4, 4], new Uint8Array(16).fill(1))], 'SATBOX_MAX_RECTS'],
  ['haar/features', ['features', Array(3).fill(feature)], 'SATBOX_MAX_FEATURES'],
])('too long a list for %s is refused', ([operation, part, setting]) =>
  expectProblem(post(`/v1/${operation}`, form(['image', image], part)), 413, 'job-too-large', setting),
);

test('a long text is no scalar', () =>
  expectProblem(
    post('/v1/blur', form(['image', image], ['radius', '1'.repeat(9000)])),
    400,
    'invalid-option',
    'radius',
  ));
