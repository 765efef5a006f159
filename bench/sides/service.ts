import { bytesOf, type NumberArray } from '../../src/core/arrays.js';
import { withChannelAxis } from '../../src/core/image.js';
import { writeNpyHeader } from '../../src/image/npy/header.js';
import type { Input } from '../inputs.js';
import type { Runner, Side } from '../row.js';
import { withService } from '../soak/service.js';

type Opener = (url: string) => Promise<Omit<Runner, 'close'>>;

let shared: { readonly url: Promise<string>; stop(): Promise<void>; users: number } | undefined;

function startService(): NonNullable<typeof shared> {
  let finish = (): void => {};
  let running: Promise<void>;
  const url = new Promise<string>((resolve, reject) => {
    running = withService(async (service) => {
      await new Promise<void>((done) => {
        finish = done;
        resolve(service.url);
      });
    }).catch(reject);
  });
  return {
    url,
    users: 0,
    stop(): Promise<void> {
      finish();
      return running;
    },
  };
}

/** Calls to the built service on loopback. The sides that are open at once share one process. */
export function served(name: string, opener: Opener): Side {
  async function open(): Promise<Runner> {
    shared ??= startService();
    const service = shared;
    service.users++;
    const close = async (): Promise<void> => {
      if (--service.users > 0) return;
      shared = undefined;
      await service.stop();
    };
    try {
      return { ...(await opener(await service.url)), close };
    } catch (error) {
      await close();
      throw error;
    }
  }
  return { name, open };
}

export function npyFile(shape: number[], dtype: 'uint8' | 'int32', data: NumberArray): Buffer {
  return Buffer.concat([writeNpyHeader(shape, dtype), bytesOf(data)]);
}

export async function post(url: string, body?: Buffer | FormData): Promise<Response> {
  const response = await fetch(url, { method: 'POST', body });
  if (!response.ok) throw new Error(`${url} gave ${await response.text()}`);
  return response;
}

/** Resolves to the image's path. */
export async function storeImage(url: string, input: Input): Promise<string> {
  const { width, height, channels, data } = input();
  const file = npyFile(withChannelAxis([height, width], channels), 'uint8', data);
  return (await post(`${url}/v1/images`, file)).headers.get('location') ?? '';
}
