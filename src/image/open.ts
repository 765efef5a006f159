import { enforce, type Limits } from '../core/limits.js';
import { openNpy } from './npy/open.js';
import { openPicture } from './open-picture.js';
import { sniff } from './sniff.js';
import type { Source } from './source.js';

/** Reads a file's header, so that a job can be planned or refused before any pixel is decoded. */
export async function openImage(bytes: Buffer, limits: Limits, frame?: number): Promise<Source> {
  const format = sniff(bytes);
  const source = format === 'npy' ? openNpy(bytes, frame) : await openPicture(bytes, format, frame);
  const { width, height } = source.shape;
  enforce(limits, 'maxPixels', width * height, `The ${width}×${height} image has`);
  return source;
}
