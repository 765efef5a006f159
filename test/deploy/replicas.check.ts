import { once } from 'node:events';
import { chmodSync, mkdtempSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { grayNpy } from '../support/http-files.js';
import { randomStream, range } from '../support/random.js';
import { freePort, launch, lineFrom, ROOT, read, scratchFolder, startService } from './support.js';

const IMAGES = 200;
const CLIENTS = 8;
const SIDE = 32;

const scratch = scratchFolder();

/** The Compose file's services on loopback. Only addresses and the folder for temporary files differ. */
async function startCluster() {
  const folder = mkdtempSync(join(scratch, 'cluster-'));
  chmodSync(folder, 0o755);
  const redisPort = await freePort();
  const { command } = parse(read('docker/compose.yaml')).services.redis;
  const redis = launch([...command, '--bind', '127.0.0.1', '--port', String(redisPort)], { cwd: folder });
  await lineFrom(redis, /Ready to accept/);

  const env = { PORT: '0', SATBOX_REDIS_URL: `redis://127.0.0.1:${redisPort}` };
  const start = () => startService([process.execPath, join(ROOT, 'dist/services/api/cli.js')], { env });
  const replicas = await Promise.all([start(), start()]);

  const address = `127.0.0.1:${await freePort()}`;
  const configuration = read('docker/nginx.conf')
    .replaceAll('/tmp/', `${folder}/`)
    .replace(/satbox-(\d):8080/g, (_, number) => new URL(replicas[number - 1].url).host)
    .replace('listen 8080', `listen ${address}`);
  writeFileSync(join(folder, 'nginx.conf'), configuration);
  // It logs each connection that a dead replica refuses.
  const proxy = launch(['nginx', '-e', 'stderr', '-c', join(folder, 'nginx.conf'), '-g', 'daemon off;'], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let log = '';
  proxy.child.stderr.on('data', (text) => (log += text));
  const url = `http://${address}`;
  await vi.waitFor(() => fetch(`${url}/readyz`).catch(() => expect.fail(`nginx is not up. ${log}`)), 10_000);
  return { url, replicas };
}

async function store(url, seed) {
  const random = randomStream(seed);
  const samples = Array.from({ length: SIDE * SIDE }, () => Math.floor(256 * random()));
  const answer = await fetch(`${url}/v1/images`, { method: 'POST', body: grayNpy(SIDE, SIDE, samples) });
  expect(answer.status).toBe(201);
  return { id: (await answer.json()).id, samples };
}

/** Asks for the sum of an image's first rows, and checks it. */
async function query(url, { id, samples }, height) {
  const answer = await fetch(`${url}/v1/images/${id}/regions`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ rects: [{ x: 0, y: 0, width: SIDE, height }] }),
  });
  const sum = samples.slice(0, SIDE * height).reduce((total, sample) => total + sample);
  expect(await answer.json()).toMatchObject({ regions: [{ sum: [sum] }] });
}

async function inParallel(items, work) {
  const remaining = items.entries();
  const client = async () => {
    for (const [index, item] of remaining) await work(item, index);
  };
  await Promise.all(range(1, CLIENTS).map(client));
}

async function queriesAnswered({ url }) {
  const metrics = await (await fetch(`${url}/metrics`)).text();
  return Number(
    /^satbox_requests_total\{route="[^"]*\/regions",status="200"\} (\d+)/m.exec(metrics)?.[1] ?? 0,
  );
}

test.each(['SIGKILL', 'SIGTERM'])('every image answers rightly while a replica gets %s', async (signal) => {
  const { url, replicas } = await startCluster();
  const images = [];
  await inParallel(range(1, IMAGES), async (seed) => images.push(await store(url, seed)));

  await inParallel(images, (image) => query(url, image, 1));
  for (const replica of replicas) expect(await queriesAnswered(replica)).toBeGreaterThan(IMAGES / 5);

  await inParallel(images, (image, index) => {
    if (index === IMAGES / 2) replicas[0].child.kill(signal);
    return query(url, image, 7);
  });
  await replicas[0].exit;
  await inParallel(images, (image) => query(url, image, SIDE));
  await inParallel(range(1, CLIENTS), async (seed) => query(url, await store(url, IMAGES + seed), SIDE));
});

test('the queries on one image go to one replica', async () => {
  const { url, replicas } = await startCluster();
  const image = await store(url, 1);
  await inParallel(range(1, SIDE), (height) => query(url, image, height));
  expect(new Set(await Promise.all(replicas.map(queriesAnswered)))).toEqual(new Set([0, SIDE]));
});

test('large uploads pass, and the proxy refuses in the form that the service does', async () => {
  const { url, replicas } = await startCluster();
  const body = grayNpy(2000, 2000, new Uint8Array(4e6).fill(1));
  const large = await fetch(`${url}/v1/regions`, { method: 'POST', body });
  expect((await large.json()).regions[0].sum).toEqual([4e6]);

  for (const path of ['/v1/regions', '/v1/images/any/regions']) {
    const upload = request(url + path, { method: 'POST', headers: { 'content-length': 2 ** 30 } });
    upload.write(body.subarray(0, 1000));
    const [refusal] = await once(upload, 'response');
    expect(await json(refusal)).toMatchObject({ status: 413, code: 'body-too-large' });
    upload.destroy();
  }

  for (const { child } of replicas) child.kill('SIGKILL');
  await Promise.all(replicas.map(({ exit }) => exit));
  const answer = await fetch(`${url}/v1/images/any/regions`, { method: 'POST' });
  expect([answer.status, answer.headers.get('retry-after')]).toEqual([503, '1']);
  expect(await answer.json()).toMatchObject({ status: 503, code: 'overloaded' });
});
