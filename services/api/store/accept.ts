// A file is stored only once every frame of it has been decoded.
import { SatboxError } from '../../../src/core/errors.js';
import { type Image, isFloat } from '../../../src/core/image.js';
import { enforce, type Limits } from '../../../src/core/limits.js';
import type { Computation } from '../../../src/engine/computation.js';
import { openImage } from '../../../src/image/open.js';
import type { Source } from '../../../src/image/source.js';
import { HEADER_COST } from '../load/admission.js';
import type { Exchange } from '../request/exchange.js';
import type { Service } from '../service.js';
import { Decoded, decodedBytes } from './decoded.js';
import { newImageId, type StoredImage } from './store.js';

export interface Offer {
  readonly file: Buffer;
  readonly owner: string;
  readonly ttlSeconds: number;
}

/** The file whole, or else a source for each frame. */
interface Opened {
  readonly sources: [Source, ...Source[]];
  readonly isWhole: boolean;
}

export async function acceptImage(
  { file, owner, ttlSeconds }: Offer,
  { ticket, signal, defer }: Exchange,
  { engine, limits, store, cache, metrics }: Service,
): Promise<StoredImage> {
  const { sources, isWhole } = await ticket.run(HEADER_COST, () => openEveryFrame(file, limits, signal));
  const [first] = sources;
  const total = (of: (source: Source) => number): number => sources.reduce((sum, each) => sum + of(each), 0);
  const isCached = isWhole && decodedBytes(first) <= cache.mostBytes;
  const work = total(({ cost }) => cost.work);
  enforce(limits, 'maxWork', work, 'Decoding the file would take');
  const bytes = total(({ cost }) => cost.bytes) + (isCached ? decodedBytes(first) : 0);

  const computation = engine.begin({ signal });
  defer(() => computation.release());
  const decoded = await ticket.run({ bytes, work }, async () => {
    const kept = isCached ? await Decoded.from(first, engine, limits.timeoutMs) : undefined;
    for (const source of kept ? [kept.source] : sources) await requireSound(source, computation);
    return kept;
  });
  signal.throwIfAborted();

  const { width, height, channels, dtype } = first.shape;
  const image: StoredImage = {
    id: newImageId(),
    owner,
    width,
    height,
    channels,
    dtype,
    frames: total(({ frames }) => frames),
    fileBytes: file.length,
    expiresAt: Date.now() + 1000 * ttlSeconds,
  };
  await store.put(image, file);
  // Nobody would learn its id.
  if (signal.aborted) await store.delete(image.id);
  signal.throwIfAborted();
  if (decoded) {
    metrics.cacheFills.inc();
    cache.add(image, undefined, decoded).release();
  }
  return image;
}

async function requireSound(source: Source, computation: Computation): Promise<void> {
  const frames: Image[] = await source.decode(computation);
  // This refuses NaN and infinity, as every operation would.
  if (isFloat(source.shape.dtype)) for (const frame of frames) await computation.extentOf(frame);
}

/** Pages of different sizes, and an APNG, can only be opened a frame at a time. */
async function openEveryFrame(file: Buffer, limits: Limits, signal: AbortSignal): Promise<Opened> {
  const whole = await openImage(file, limits).catch(unless('frame-required'));
  if (whole) return { sources: [whole], isWhole: true };
  const sources: Opened['sources'] = [await openImage(file, limits, 0)];
  let [pixels, work] = [0, 0];
  for (let source: Source | undefined = sources[0]; source; ) {
    signal.throwIfAborted();
    pixels += source.shape.width * source.shape.height;
    work += source.cost.work;
    enforce(limits, 'maxPixels', pixels, `The first ${sources.length} frames have`);
    enforce(limits, 'maxWork', work, `Decoding the first ${sources.length} frames would take`);
    source = await openImage(file, limits, sources.length).catch(unless('frame-required', 'out-of-bounds'));
    if (source) sources.push(source);
  }
  return { sources, isWhole: false };
}

function unless(...codes: SatboxError['code'][]): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof SatboxError && codes.includes(error.code)) return undefined;
    throw error;
  };
}
