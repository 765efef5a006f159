import { expect, test, vi } from 'vitest';
import { Admission } from '../../services/api/load/admission.js';
import { bodyOf, expectProblem, serve } from '../support/http.js';
import { png, speckled } from '../support/http-files.js';

const { post, app } = await serve({ SATBOX_API_KEYS: 'one,two' });
const [one, two] = ['one', 'two'].map((key) => ({ authorization: `Bearer ${key}` }));
const file = png(speckled(40, 30, 3, Uint16Array));
const path = `/v1/images/${(await (await post('/v1/images', file, one)).json()).id}`;
const query = 'regions?rect=1,2,30,20&rect=39,29,1,1';

test('a warm query skips admission, and gives the very bytes of an upload', async ({ onTestFinished }) => {
  const expected = await bodyOf(post(`/v1/${query}`, file, one));
  expect(await bodyOf(post(`${path}/${query}`, undefined, one))).toEqual(expected);

  const enter = vi.spyOn(Admission.prototype, 'enter');
  onTestFinished(() => enter.mockRestore());
  const response = await post(`${path}/${query}`, undefined, one);
  expect(await bodyOf(response)).toEqual(expected);
  expect(response.headers.get('server-timing')).toMatch(
    /^queue;dur=0, decode;dur=0, compute;dur=[\d.]+, encode;dur=0$/,
  );
  expect(enter).not.toHaveBeenCalled();
});

test('it is refused like any other', async () => {
  await expectProblem(post(`${path}/${query}`, undefined, two), 404, 'not-found', 'image');
  await expectProblem(post(`${path}/regions?rect=39,0,2,1`, undefined, one), 422, 'out-of-bounds', '40×30');
  await expectProblem(post(`${path}/regions?rect=0,0,0,1`, undefined, one), 400, 'invalid-option', 'width');
  await expectProblem(post(`${path}/${query}&grey=true`, undefined, one), 400, 'invalid-option', 'grey');
  await app.inject({ method: 'DELETE', url: path, headers: one });
  await expectProblem(post(`${path}/${query}`, undefined, one), 404, 'not-found', 'image');
});
