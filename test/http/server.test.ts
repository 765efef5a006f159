import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { getPriority } from 'node:os';
import { createInterface } from 'node:readline';
import { json, text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { grayNpy } from '../support/http-files.js';

const SERVER = fileURLToPath(new URL('../../dist/services/api/server.js', import.meta.url));

function start(settings) {
  const child = spawn(process.execPath, [SERVER], { env: { PORT: '0', ...settings } });
  onTestFinished(() => child.kill('SIGKILL'));
  return { child, exit: once(child, 'exit').then(([code]) => code) };
}

async function refusal(settings) {
  const { child, exit } = start(settings);
  const message = await text(child.stderr);
  expect(await exit).toBe(1);
  return message;
}

test('a bad setting stops the start with one line', async () => {
  expect(await refusal({ SATBOX_MAX_BODY_BYTES: '10MB' })).toBe(
    'satbox: SATBOX_MAX_BODY_BYTES must be a whole number from 1 to 2147483647, not "10MB".\n',
  );
});

test('a port in use stops the start with one line', async () => {
  const occupant = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => occupant.close());
  await once(occupant, 'listening');
  const { port } = occupant.address();
  expect(await refusal({ PORT: String(port) })).toBe(
    `satbox: PORT ${port} is in use on 127.0.0.1. Set PORT to another.\n`,
  );
});

test('SIGTERM lets a request that has begun finish, then exits 0', async () => {
  const { child, exit } = start({});
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextMessage = async () => JSON.parse((await lines.next()).value).msg;
  expect(await nextMessage()).toMatch(/GPU/);
  const url = (await nextMessage()).split(' ').at(-1);

  const upload = request(`${url}/v1/regions`, { method: 'POST', headers: { expect: '100-continue' } });
  await once(upload, 'continue');
  child.kill('SIGTERM');
  expect(await nextMessage()).toBe('stopping');
  const [response] = await once(upload.end(grayNpy(2, 1, [3, 4])), 'response');
  expect((await json(response)).regions[0].sum).toEqual([7]);
  // A connection that was kept alive would hold the process until its deadline.
  expect(response.headers.connection).toBe('close');
  expect(await exit).toBe(0);
});

test.runIf(process.platform === 'linux')(
  'every thread yields to the event loop, even one started later',
  async () => {
    const { child } = start({});
    let url = '';
    for await (const line of createInterface(child.stdout)) {
      url = /listening at ([^"]+)/.exec(line)?.[1];
      if (url) break;
    }
    const threads = () => readdirSync(`/proc/${child.pid}/task`).map(Number);
    const before = threads().length;
    // PGM in text is decoded on a worker thread.
    const body = `P2 600 600 255\n${'7 '.repeat(600 * 600)}`;
    expect((await fetch(`${url}/v1/regions`, { method: 'POST', body })).status).toBe(200);
    expect(threads().length).toBeGreaterThan(before);
    expect(threads().filter((thread) => getPriority(thread) <= getPriority())).toEqual([child.pid]);
  },
);
