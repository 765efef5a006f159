import { once } from 'node:events';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { bodyOf, chunked, expectProblem, form, jsonOf, serve } from '../support/http.js';
import { grayNpy, npy, speckled, splitNpy } from '../support/http-files.js';

const { post } = await serve();
const limited = await serve({ SATBOX_MAX_BODY_BYTES: '1000' });
const tiny = grayNpy(2, 2, [1, 2, 4, 8]);
const image = ['image', tiny];

const sums = async (...call) => (await jsonOf(post(...call))).regions.map(({ sum }) => sum[0]);

async function serialised(data) {
  const response = new Response(data);
  return [
    Buffer.from(await response.arrayBuffer()),
    { 'content-type': response.headers.get('content-type') },
  ];
}

describe('bodies', () => {
  test.each([
    'application/json',
    'text/plain',
    'application/x-www-form-urlencoded',
    'multipart/form-data',
    'png',
    '',
  ])('a body that claims to be %j is the image', async (type) =>
    expect(await sums('/v1/regions', tiny, { 'content-type': type })).toEqual([15]),
  );

  test('a body of undeclared length arrives whole, raw or as a form', async () => {
    const { data } = speckled(700, 600, 1, Uint16Array);
    const file = npy('<u2', [600, 700], data);
    const [body, headers] = await serialised(form(['radius', '0'], ['image', file], ['border', 'wrap']));
    for (const response of [
      post('/v1/blur?radius=0', chunked(file)),
      post('/v1/blur', chunked(body), headers),
    ]) {
      expect(splitNpy(await bodyOf(response)).data.equals(Buffer.from(data.buffer))).toBe(true);
    }
  });

  test('the limit holds for every kind of body', async () => {
    const exact = grayNpy(872, 1, Array(872).fill(1));
    expect((await jsonOf(limited.post('/v1/regions', chunked(exact, 300)))).regions[0].sum).toEqual([872]);
    const large = Buffer.alloc(3_000_000);
    const [body, headers] = await serialised(form(image, ['rects', ' '.repeat(3_000_000)]));
    for (const call of [[large], [chunked(large)], [body, headers], [chunked(body), headers]]) {
      await expectProblem(
        limited.post('/v1/regions', ...call),
        413,
        'body-too-large',
        '1000 (SATBOX_MAX_BODY_BYTES)',
      );
    }
  });

  test('a client without keep-alive can finish sending, and then reads the refusal', async () => {
    const target = { host: '127.0.0.1', port: limited.port, path: '/v1/regions' };
    const upload = request({ ...target, method: 'POST', headers: { connection: 'close' } });
    upload.end(Buffer.alloc(30_000_000));
    const [[response], [error]] = await Promise.all([once(upload, 'response'), once(upload, 'finish')]);
    expect([error, (await json(response)).code]).toEqual([undefined, 'body-too-large']);
  });

  test.each(['"a b"', '===12===', 'a:b/c; charset=utf-8'])(
    'a form may have the boundary %s',
    async (spelt) => {
      const boundary = spelt.replace(/"|;.*/g, '');
      const head = `--${boundary}\r\nContent-Disposition: form-data; name="image"\r\n\r\n`;
      const body = Buffer.concat([Buffer.from(head), tiny, Buffer.from(`\r\n--${boundary}--`)]);
      const headers = { 'content-type': `multipart/form-data; boundary=${spelt}` };
      expect(await sums('/v1/regions', body, headers)).toEqual([15]);
    },
  );

  test('a form cut short anywhere is refused', async () => {
    const [body, headers] = await serialised(form(['radius', '1'], image, ['border', 'wrap']));
    for (let length = 1; length < body.lastIndexOf('--'); length++) {
      await expectProblem(
        post('/v1/blur', body.subarray(0, length), headers),
        400,
        'malformed-request',
        'cannot be read',
      );
    }
  });

  test('a form without its boundary, or with too many parts, is refused', async () => {
    const [body] = await serialised(form(image));
    const headers = { 'content-type': 'multipart/form-data' };
    await expectProblem(post('/v1/regions', body, headers), 400, 'malformed-request', 'boundary');
    const many = form(image, ...Array(1000).fill(['rect', '0,0,1,1']));
    await expectProblem(post('/v1/regions', many), 413, 'body-too-large', '1000 parts');
  });

  test('there must be one image', async () => {
    await expectProblem(post('/v1/regions'), 400, 'missing-image', 'empty');
    await expectProblem(post('/v1/regions', form(['file', tiny])), 400, 'missing-image', 'only "file"');
    await expectProblem(post('/v1/regions', form(['image', Buffer.alloc(0)])), 400, 'missing-image', 'empty');
    await expectProblem(
      post('/v1/regions', form(image, image)),
      400,
      'invalid-option',
      '2 parts named image',
    );
  });
});

describe('options', () => {
  test('come from the query and from fields on either side of the image', async () => {
    const response = post(
      '/v1/blur?format=JSON',
      form(['window', '2x1'], image, ['border', 'Constant'], ['sigma', '']),
    );
    expect((await jsonOf(response)).data).toEqual([1, 2, 2, 6]);
  });

  test('may be repeated only with the same meaning', async () => {
    expect(await sums('/v1/regions?gray=true&gray=TRUE', form(image, ['gray', 'True']))).toEqual([15]);
    await expectProblem(
      post('/v1/blur?radius=1', form(image, ['radius', '2'])),
      400,
      'invalid-option',
      'radius is given more',
    );
    const both = post('/v1/regions?rect=0,0,1,1', form(image, ['rects', []]));
    await expectProblem(both, 400, 'invalid-option', 'as rect and rects');
  });

  test.each(['raduis', 'rect', '__proto__', 'toString'])('an unknown %s is named', (name) =>
    expectProblem(post(`/v1/blur?radius=1&${name}=1`, tiny), 400, 'invalid-option', `no option "${name}"`),
  );
});

describe('rectangles', () => {
  const rects = [
    { x: 1, y: 0, width: 1, height: 2, neighbors: 3 },
    { x: 0, y: 1, width: 2, height: 1 },
  ];

  test.each([
    ['rect', '?rect=1,0,1,2&rect=0,+1,+2,+1', []],
    ['rects', '', [['rects', rects]]],
    ['rectsFile as JSON', '', [['rectsFile', Buffer.from(JSON.stringify(rects))]]],
    ['rectsFile as NPY', '', [['rectsFile', npy('<i4', [2, 4], Int32Array.of(1, 0, 1, 2, 0, 1, 2, 1))]]],
  ])('as %s', async (_name, query, parts) => {
    expect(await sums(`/v1/regions${query}`, form(image, ...parts))).toEqual([10, 12]);
  });

  test('a field of several megabytes is read to its end', async () => {
    const many = [...Array(50_000).fill(rects[0]), rects[1]];
    expect(await sums('/v1/regions', form(['rects', many], image))).toEqual([...Array(50_000).fill(10), 12]);
  });

  test.each([
    ['rect', '1,2,3', 'four integers'],
    ['rect', '0,0,0,1', 'rects[0].width'],
    ['rects', '[{"x":', 'rects is not valid JSON'],
    ['rects', [{ x: 0.5, y: 0, width: 1, height: 1 }], 'rects[0].x'],
    ['rectsFile', Buffer.alloc(0), 'rectsFile is not valid JSON'],
    ['rectsFile', npy('<i4', [2, 4], new Int32Array(4)), 'rectsFile: The NPY file is cut short'],
  ])('a bad %s is refused (%#)', (name, value, words) =>
    expectProblem(post('/v1/regions', form(image, [name, value])), 400, 'invalid-option', words),
  );
});
