import type { AddressInfo } from 'node:net';
import { afterAll, expect } from 'vitest';
import { buildApp } from '../../services/api/app.js';
import { readConfig } from '../../services/api/config.js';
import { Engine } from '../../src/engine/engine.js';

/** The service on a free loopback port, closed after the file's tests. Call it at a file's top level. */
export async function serve(settings = {}, { gpu = undefined, cleanUp = afterAll } = {}) {
  const config = readConfig({ SATBOX_THREADS: '2', SATBOX_BACKEND: gpu ? 'auto' : 'cpu', ...settings });
  const engine = await Engine.start(config.engine, gpu);
  const log = [];
  const app = await buildApp(config, { engine, log: { write: (line) => log.push(JSON.parse(line)) } });
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  cleanUp(async () => {
    app.server.closeAllConnections();
    await app.close();
  });
  return {
    app,
    engine,
    log,
    port: (app.server.address() as AddressInfo).port,
    get: (path, headers = {}) => fetch(url + path, { headers, redirect: 'manual' }),
    delete: (path, headers = {}) => fetch(url + path, { method: 'DELETE', headers }),
    post: (path, body, headers = {}) => fetch(url + path, { method: 'POST', body, headers, duplex: 'half' }),
  };
}

/** Pairs of name and value. Bytes become files, strings fields, and anything else a JSON field. */
export function form(...parts) {
  const data = new FormData();
  for (const [name, value] of parts) {
    if (value instanceof Uint8Array) data.append(name, new Blob([value]), 'file');
    else data.append(name, typeof value === 'string' ? value : JSON.stringify(value));
  }
  return data;
}

/** A body with no declared length. */
export async function* chunked(bytes, chunkBytes = 50_000) {
  for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
}

export async function bodyOf(pending) {
  const response = await pending;
  const body = Buffer.from(await response.arrayBuffer());
  expect(response.status, body.toString('latin1', 0, 300)).toBe(200);
  return body;
}

export async function jsonOf(pending) {
  return JSON.parse((await bodyOf(pending)).toString());
}

export async function expectProblem(pending, status, code, detail) {
  const response = await pending;
  expect(response.headers.get('content-type')).toBe('application/problem+json');
  expect(response.headers.get('x-request-id')).toBeTruthy();
  expect(await response.json()).toEqual({
    type: 'about:blank',
    title: expect.any(String),
    status,
    code,
    detail: expect.stringContaining(detail),
  });
  expect(response.status).toBe(status);
}
