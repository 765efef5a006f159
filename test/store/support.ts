import { expect } from 'vitest';
import { bodyOf } from '../support/http.js';
import { grayNpy, speckled } from '../support/http-files.js';

export const noise = (width, height, seed = 1) =>
  grayNpy(width, height, speckled(width, height, 1, Uint8Array, seed).data);

/** Resolves to the image's path. */
export async function store(service, file, query = '', headers = {}) {
  const response = await service.post(`/v1/images${query}`, file, headers);
  expect(response.status, await response.text()).toBe(201);
  return response.headers.get('location');
}

export async function metric(service, name) {
  const lines = (await bodyOf(service.get('/metrics'))).toString().split('\n');
  return Number(lines.find((line) => line.startsWith(`${name} `))?.split(' ')[1]);
}

export async function expectSameAnswer(service, path, file, call) {
  const stored = await bodyOf(service.post(`${path}/${call}`));
  expect(stored.equals(await bodyOf(service.post(`/v1/${call}`, file))), call).toBe(true);
}
