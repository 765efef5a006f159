// Three ways to make the same calls. A call is { operation, id, query, files, fields, json }, with files as
// paths. An answer has a status and one of `bytes` (base64), `json` (text) and `text`, or none if empty.
import { readFileSync } from 'node:fs';
import { ROUTES } from './document.js';
import { run } from './run.js';

function partsOf({ files = undefined, fields = undefined }) {
  if (!files && !fields) return undefined;
  const blobs = Object.entries(files ?? {}).map(([name, path]) => [name, new Blob([readFileSync(path)])]);
  return { ...Object.fromEntries(blobs), ...fields };
}

async function base64Of(blob) {
  return Buffer.from(await blob.arrayBuffer()).toString('base64');
}

export async function direct({ url, key }, call) {
  const { path, method } = ROUTES.get(call.operation);
  const query = Object.entries(call.query ?? {}).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, String(value)]),
  );
  const parts = partsOf(call);
  const form = new FormData();
  for (const [name, value] of Object.entries(parts ?? {})) form.append(name, value);
  const response = await fetch(`${url}${path.replace('{id}', call.id)}?${new URLSearchParams(query)}`, {
    method,
    headers: { authorization: `Bearer ${key}`, ...(call.json && { 'content-type': 'application/json' }) },
    body: parts ? form : JSON.stringify(call.json),
  });
  const { status } = response;
  const type = response.headers.get('content-type');
  if (status === 204) return { status };
  if (type.includes('json')) return { status, json: await response.text() };
  if (type.startsWith('text/')) return { status, text: await response.text() };
  return { status, bytes: await base64Of(response) };
}

export async function typescript({ url, key }, calls) {
  const sdk = await import('../../openapi/clients/typescript/index.js');
  sdk.client.setConfig({ baseUrl: url, auth: key });
  const answers = [];
  for (const call of calls) {
    const { data, error, response } = await sdk[call.operation]({
      path: { id: call.id },
      query: call.query,
      body: partsOf(call) ?? call.json,
    });
    const { status } = response;
    if (status === 204) answers.push({ status });
    else if (data instanceof Blob) answers.push({ status, bytes: await base64Of(data) });
    else if (typeof data === 'string') answers.push({ status, text: data });
    else answers.push({ status, json: JSON.stringify(error ?? data) });
  }
  return answers;
}

export async function python({ url, key }, calls) {
  const tagged = calls.map((call) => ({ ...call, tag: ROUTES.get(call.operation).tag }));
  const input = JSON.stringify({ url, key, calls: tagged });
  const env = { PYTHONPATH: 'openapi/clients/python' };
  return JSON.parse(await run('/usr/bin/python3', ['test/sdk/caller.py'], { input, env }));
}
