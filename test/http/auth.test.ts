import { once } from 'node:events';
import { request } from 'node:http';
import { expect, test, vi } from 'vitest';
import { readConfig } from '../../services/api/config.js';
import { bodyOf, expectProblem, serve } from '../support/http.js';
import { grayNpy } from '../support/http-files.js';

const { get, post, port, log } = await serve({ SATBOX_API_KEYS: 'first-secret, second-secret' });
const tiny = grayNpy(1, 1, [1]);

test('each key opens /v1, and nothing else does', async () => {
  for (const authorization of ['Bearer first-secret', 'bearer second-secret'])
    await bodyOf(post('/v1/regions', tiny, { authorization }));
  for (const authorization of [
    '',
    'Bearer',
    'Bearer first-secre',
    'Bearer first-secrets',
    'Basic first-secret',
  ])
    await expectProblem(post('/v1/regions', tiny, { authorization }), 401, 'unauthorized', 'API key');
  for (const path of ['/healthz', '/readyz', '/metrics', '/openapi.json']) await bodyOf(get(path));
});

test.each(['/v1/capabilities', '/%761/capabilities', '/v%31/haar/cascades', '/v1/nothing'])(
  '%s needs a key',
  async (path) => {
    const response = await get(path);
    expect([response.status, response.headers.get('www-authenticate')]).toEqual([401, 'Bearer']);
  },
);

test('the refusal does not wait for the body', async () => {
  const headers = { 'content-length': 1000 };
  const upload = request({ host: '127.0.0.1', port, method: 'POST', path: '/v1/blur', headers });
  upload.on('error', () => {}).flushHeaders();
  expect((await once(upload, 'response'))[0].statusCode).toBe(401);
  upload.destroy();
});

test('a key is never logged, wherever the caller puts it', async () => {
  const authorization = 'Bearer first-secret';
  await get('/v1/capabilities?access_token=first-secret');
  await get('/%66irst-secret/%zz');
  await get('/v1/capabilities', { 'x-request-id': 'second-secret' });
  await post('/v1/blur?radius=second%2Dsecret', tiny, { authorization, 'x-request-id': 'last' });
  await vi.waitFor(() => expect(log.at(-1)).toMatchObject({ requestId: 'last', url: '/v1/blur' }));
  expect(JSON.stringify(log)).not.toContain('secret');
});

test("a caller's text cannot steer the terminal that shows the log", async () => {
  const headers = { authorization: 'Bearer first-secret', 'x-request-id': 'odd' };
  await post(`/v1/blur?radius=${encodeURIComponent('a\u009b\u202eb')}`, tiny, headers);
  await vi.waitFor(() => expect(log.at(-1).detail).toContain('a%C2%9B%E2%80%AEb'));
});

test.each([',', 'my secret'])('the setting %j stops the start, and is not shown', (keys) => {
  expect(() => readConfig({ SATBOX_API_KEYS: keys })).toThrow(/^SATBOX_API_KEYS must be (?!.*secret)/);
});
