import type { Channels, Sharp } from 'sharp';
import { SatboxError } from '../core/errors.js';
import { type Image, type ImageShape, isFloat, shapeOf } from '../core/image.js';
import type { Encoded } from './encoded.js';
import { PICTURE_FORMATS, type PictureFormat } from './formats.js';
import { colourspaceOf, reasonOf, sharp } from './sharp.js';

export interface EncoderSettings {
  /** 1 to 100. */
  readonly quality: number;
  /** 0 (fastest) to 9 (smallest). */
  readonly effort: number;
  /** One channel of 0 and 255. */
  readonly isBilevel?: boolean;
}

const WRITERS: Record<PictureFormat, (picture: Sharp, settings: EncoderSettings) => Sharp> = {
  // sharp's own `effort` and `quality` would turn a PNG into a palette.
  png: (picture, { effort }) => picture.png({ compressionLevel: effort, adaptiveFiltering: effort >= 2 }),
  jpeg: (picture, { quality, effort }) =>
    picture.jpeg({
      quality,
      chromaSubsampling: quality >= 90 ? '4:4:4' : '4:2:0',
      optimiseCoding: effort >= 4,
      optimiseScans: effort >= 8,
    }),
  webp: (picture, { quality, effort, isBilevel = false }) =>
    picture.webp({ quality, lossless: isBilevel, effort: Math.floor((effort * 6) / 9) }),
  // sharp's default for TIFF is JPEG compression.
  tiff: (picture, { effort }) => picture.tiff({ compression: effort >= 2 ? 'deflate' : 'none' }),
  gif: (picture, { effort }) => picture.gif({ effort: effort + 1 }),
  avif: (picture, { quality, effort }) => picture.avif({ quality, effort: Math.max(effort - 1, 0) }),
};

/** Throws `unrepresentable` unless the format can hold such a picture. */
export function requireRepresentable(
  { width, height, dtype }: Pick<ImageShape, 'width' | 'height' | 'dtype'>,
  format: PictureFormat,
): void {
  const { name, longestSide } = PICTURE_FORMATS[format];
  if (isFloat(dtype)) {
    throw new SatboxError(
      'unrepresentable',
      `A ${dtype} picture cannot be written as ${name}. Use format=npy.`,
    );
  }
  if (Math.min(width, height) < 1 || Math.max(width, height) > longestSide) {
    throw new SatboxError(
      'unrepresentable',
      `The result is ${width}×${height}, but a side of a ${name} picture is from 1 to ${longestSide}. Use format=npy.`,
    );
  }
}

/** The last of 2 or 4 channels is written as alpha. No metadata is written. */
export async function encodePicture(
  image: Image,
  format: PictureFormat,
  settings: EncoderSettings,
): Promise<Encoded> {
  const shape = shapeOf(image);
  requireRepresentable(shape, format);
  const { name, mediaType, alpha, deep } = PICTURE_FORMATS[format];
  const raw = { width: shape.width, height: shape.height, channels: shape.channels as Channels };
  const picture = sharp(image.data, { raw, limitInputPixels: false })
    .flatten(!alpha && { background: 'white' })
    .toColourspace(colourspaceOf(shape.channels <= 2, deep && shape.dtype === 'uint16'));
  try {
    return { mediaType, body: await WRITERS[format](picture, settings).toBuffer() };
  } catch (cause) {
    // Encoders have limits beyond a side's length, such as the size of a WebP partition.
    throw new SatboxError('unrepresentable', `The result cannot be written as ${name}: ${reasonOf(cause)}.`, {
      cause,
    });
  }
}
