import { SatboxError } from '../core/errors.js';
import { PICTURE_FORMATS, type PictureFormat } from './formats.js';

/** The frame to read from a file of `count`. None is ever picked on the caller's behalf. */
export function chooseFrame(count: number, frame: number | undefined): number {
  if (frame === undefined) {
    if (count === 1) return 0;
    throw new SatboxError(
      'frame-required',
      `The file has ${count} frames. Choose one with frame, from 0 to ${count - 1}.`,
    );
  }
  if (frame < count) return frame;
  const has = count === 1 ? 'only frame 0' : `frames 0 to ${count - 1}`;
  throw new SatboxError('out-of-bounds', `There is no frame ${frame}: the file has ${has}.`);
}

/** libvips takes an animated PNG or AVIF for a still picture, so the caller must ask for just that. */
export function refuseUnreadableFrames(
  bytes: Buffer,
  format: PictureFormat,
  frame: number | undefined,
): void {
  if (frame === 0) return;
  const animated =
    format === 'png'
      ? apngFrames(bytes) > 1
      : format === 'avif' && bytes.toString('latin1', 8, 12) === 'avis';
  if (!animated) return;
  throw new SatboxError(
    'frame-required',
    `Only the first frame of an animated ${PICTURE_FORMATS[format].name} can be read. Set frame=0.`,
  );
}

const PNG_SIGNATURE_BYTES = 8;
const PNG_CHUNK_OVERHEAD = 12;

/** The count is in the acTL chunk, which precedes the pixels. */
function apngFrames(bytes: Buffer): number {
  let at = PNG_SIGNATURE_BYTES;
  while (at + PNG_CHUNK_OVERHEAD <= bytes.length) {
    const type = bytes.toString('latin1', at + 4, at + 8);
    if (type === 'acTL') return bytes.readUInt32BE(at + 8);
    if (type === 'IDAT') break;
    at += PNG_CHUNK_OVERHEAD + bytes.readUInt32BE(at);
  }
  return 1;
}
