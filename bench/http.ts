// A JPEG in, a blurred JPEG out, over 8 connections.
import { once } from 'node:events';
import { Agent, type IncomingMessage, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { blur } from '../src/index.js';
import { seeded } from './inputs.js';
import { JPEG_SETTINGS } from './jpeg-settings.js';
import type { Row, Runner, Side } from './row.js';
import { Child } from './sides/child.js';
import { served } from './sides/service.js';

const CONNECTIONS = 8;
const BATCH = 32;
/** The photo's, which the service keeps. */
const DENSITY = 72;
const raw = { width: 1920, height: 1080, channels: 3 } as const;

let photo: Promise<Buffer> | undefined;

/** The sample picture, with enough grain to weigh as much as a photo. */
function jpeg(): Promise<Buffer> {
  const next = seeded();
  const grain = (): Buffer =>
    Buffer.alloc(raw.width * raw.height * raw.channels).map(() => 99 + 29 * (next() + next())) as Buffer;
  photo ??= sharp(fileURLToPath(new URL('../docs/images/sample.jpg', import.meta.url)))
    .resize(raw.width, raw.height)
    .composite([{ input: grain(), raw, blend: 'overlay' }])
    .removeAlpha()
    .jpeg({ quality: 90 })
    .toBuffer();
  return photo;
}

/** Times batches of `convert`, several at once. */
async function inBatches(convert: (file: Buffer) => Promise<Buffer>): Promise<Omit<Runner, 'close'>> {
  const file = await jpeg();
  return {
    async run(): Promise<number> {
      let left = BATCH;
      const start = performance.now();
      const connection = async (): Promise<void> => {
        while (left-- > 0) await convert(file);
      };
      await Promise.all(Array.from({ length: CONNECTIONS }, connection));
      return performance.now() - start;
    },
    result: (): Promise<Buffer> => convert(file),
  };
}

function posting(url: string): (file: Buffer) => Promise<Buffer> {
  const agent = new Agent({ keepAlive: true });
  return async (file) => {
    const headers = { 'content-type': 'image/jpeg' };
    const [response] = (await once(
      request(url, { method: 'POST', agent, headers }).end(file),
      'response',
    )) as [IncomingMessage];
    if (response.statusCode !== 200) throw new Error(`${url} gave ${response.statusCode}.`);
    return buffer(response);
  };
}

/** In this process, with no HTTP. */
function throughPixels(name: string, change: (pixels: Buffer) => Promise<Uint8Array>): Side {
  const convert = async (file: Buffer): Promise<Buffer> =>
    sharp(await change(await sharp(file).raw().toBuffer()), { raw })
      .withDensity(DENSITY)
      .jpeg(JPEG_SETTINGS)
      .toBuffer();
  return {
    name,
    async open(): Promise<Runner> {
      sharp.cache(false);
      return { ...(await inBatches(convert)), close: async (): Promise<void> => {} };
    },
  };
}

const sharpRoute: Side = {
  name: 'Fastify on sharp().blur(9)',
  async open(): Promise<Runner> {
    const script = fileURLToPath(new URL('sharp-server.ts', import.meta.url));
    const child = new Child(process.execPath, ['--import', 'tsx', script]);
    return { ...(await inBatches(posting(await child.ask('')))), close: (): Promise<void> => child.close() };
  },
};

export const HTTP_ROWS: readonly Row[] = [
  {
    job: `HTTP, ${BATCH} JPEGs of 1920×1080 blurred, radius 15`,
    ours: served('satbox', (url) => inBatches(posting(`${url}/v1/blur?radius=15`))),
    rivals: [
      {
        side: throughPixels('sharp, decoding and encoding only', async (pixels) => pixels),
        target: { atLeast: 0.85 },
      },
      { side: sharpRoute, target: { atLeast: 1.3 } },
    ],
    reference: throughPixels(
      'the library and sharp',
      async (data) => (await blur({ ...raw, data }, { radius: 15 })).data,
    ),
  },
];
