import sharp from 'sharp';
import { expect, test } from 'vitest';
import { bodyOf, expectProblem, form, jsonOf, serve } from '../support/http.js';
import { grayNpy, npy, png, speckled, splitNpy } from '../support/http-files.js';

const { get, post, engine } = await serve();
const tiny = grayNpy(2, 2, [1, 2, 4, 8]);

test('blur answers in the format of its input', async () => {
  const row = { width: 3, height: 1, channels: 1, data: Uint8Array.of(0, 90, 30) };
  const picture = await bodyOf(post('/v1/blur?window=3x1&border=replicate', png(row)));
  expect((await sharp(picture).metadata()).format).toBe('png');
  expect([...(await sharp(picture).toColourspace('b-w').raw().toBuffer())]).toEqual([30, 40, 50]);

  const array = splitNpy(await bodyOf(post('/v1/blur?window=3x1&border=replicate', grayNpy(3, 1, row.data))));
  expect(array.header).toBe("{'descr': '|u1', 'fortran_order': False, 'shape': (1, 3), }");
  expect([...array.data]).toEqual([30, 40, 50]);
});

test.each([
  ['jpeg', '', 'image/jpeg'],
  ['webp', '', 'image/webp'],
  ['gif', '', 'image/gif'],
  ['tiff', '', 'image/tiff'],
  ['avif', '', 'image/png'],
  ['png', '&format=JPG', 'image/jpeg'],
  ['png', '&format=avif', 'image/avif'],
])('%s%s comes back as %s', async (input, query, mediaType) => {
  const file = await sharp(png(speckled(20, 10, 3)))
    .toFormat(input)
    .toBuffer();
  const response = await post(`/v1/blur?radius=1${query}`, file);
  expect(response.headers.get('content-type')).toBe(mediaType);
  expect(await sharp(await bodyOf(response)).metadata()).toMatchObject({ mediaType, width: 20, height: 10 });
});

test('alpha is weighted in a picture and independent in an array', async () => {
  const image = { width: 2, height: 1, channels: 2, data: Uint8Array.of(200, 0, 100, 254) };
  const blurred = async (file) =>
    (await jsonOf(post('/v1/blur?window=3&border=clip&format=json', file))).data;
  expect(await blurred(png(image))).toEqual([100, 127, 100, 127]);
  expect(await blurred(npy('|u1', [1, 2, 2], image.data))).toEqual([150, 127, 150, 127]);
});

test('a table comes as NPY, or as JSON with a length', async () => {
  const table = [0, 0, 0, 0, 1, 3, 0, 5, 15];
  expect(splitNpy(await bodyOf(post('/v1/integral', tiny))).data).toEqual(
    Buffer.from(Uint32Array.from(table).buffer),
  );
  const response = await post('/v1/integral?format=json', tiny);
  expect(response.headers.get('content-length')).toBe('60');
  expect(await jsonOf(response)).toEqual({ shape: [3, 3], dtype: 'uint32', data: table });
});

test('regions come as records, or as NPY of one statistic', async () => {
  expect(await jsonOf(post('/v1/regions?rect=0,1,2,1', tiny))).toEqual({
    width: 2,
    height: 2,
    channels: 1,
    regions: [
      { x: 0, y: 1, width: 2, height: 1, area: 2, sum: [12], sumSquares: [80], mean: [6], variance: [4] },
    ],
  });
  const { data } = splitNpy(await bodyOf(post('/v1/regions?format=npy&stat=mean', tiny)));
  expect(data).toEqual(Buffer.from(Float64Array.of(3.75).buffer));
  await expectProblem(post('/v1/regions?format=png', tiny), 400, 'invalid-option', 'json, npy');
});

test('a Haar layout can be sent back as features', async () => {
  const values = [1, 5, 4, 3, 9, 6, -3];
  expect((await jsonOf(post('/v1/haar/features?format=json', tiny))).data).toEqual(values);
  const { features } = await jsonOf(get('/v1/haar/layout?window=2'));
  const again = post('/v1/haar/features?format=json', form(['image', tiny], ['features', features]));
  expect((await jsonOf(again)).data).toEqual(values);
  expect((await jsonOf(post('/v1/haar/responses?type=type-2-x&window=2x1&format=json', tiny))).data).toEqual([
    1, 4,
  ]);
});

test('a long layout is streamed whole', async () => {
  const response = await get('/v1/haar/layout?window=24&types=type-4');
  expect(response.headers.get('transfer-encoding')).toBe('chunked');
  expect((await jsonOf(response)).features).toHaveLength(20_736);
});

test('headers describe the work', async () => {
  const { headers } = await post('/v1/integral', tiny);
  expect(headers.get('satbox-backend')).toBe('cpu');
  expect(headers.get('satbox-algorithm')).toBe(engine.capabilities().cpu.simd);
  expect(headers.get('server-timing')).toMatch(
    /^queue;dur=[\d.]+, decode;dur=[\d.]+, compute;dur=[\d.]+, encode;dur=[\d.]+$/,
  );
});

test('what the header rules out is refused before the pixels are read', async () => {
  const cutShort = npy('<f4', [500, 500], new Uint8Array(0));
  await expectProblem(post('/v1/haar/features', cutShort), 413, 'job-too-large', 'SATBOX_MAX_RESULT_BYTES');
  await expectProblem(post('/v1/blur?radius=1&format=png', cutShort), 422, 'unrepresentable', 'float32');
  await expectProblem(post('/v1/regions?rect=0,0,501,1', cutShort), 422, 'out-of-bounds', '500×500');
  await expectProblem(post('/v1/blur?radius=-1', cutShort), 400, 'invalid-option', 'radius');
  await expectProblem(post('/v1/blur?radius=1', cutShort), 422, 'corrupt-image', 'cut short');
});
