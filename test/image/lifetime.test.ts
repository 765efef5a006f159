import sharp from 'sharp';
import { expect, test } from 'vitest';
import { openImage } from '../../src/image/open.js';
import { engine, limits } from './support.js';

test('decoded pixels are freed with their computation, and the file is left alone', async () => {
  const create = { width: 400, height: 300, channels: 3, background: '#123456' };
  const source = await openImage(await sharp({ create }).png().toBuffer(), limits);
  for (let round = 0; round < 2; round++) {
    const computation = engine.begin();
    const [{ data }] = await source.decode(computation);
    expect([data.length, ...data.subarray(-3)]).toEqual([360_000, 0x12, 0x34, 0x56]);
    computation.release();
    expect(data.length).toBe(0);
  }
});
