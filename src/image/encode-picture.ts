import { crc32 } from 'node:zlib';
import type { AnimationOptions, Channels, Sharp } from 'sharp';
import { bytesOf } from '../core/arrays.js';
import { SatboxError } from '../core/errors.js';
import { type Frames, type ImageShape, isFloat, shapeOf } from '../core/image.js';
import type { Computation } from '../engine/computation.js';
import { copyBytes } from './copy.js';
import type { Encoded } from './encoded.js';
import { PICTURE_FORMATS, type PictureFormat } from './formats.js';
import { colourspaceOf, finish, reasonOf, sharp } from './sharp.js';
import { type Appearance, METRES_PER_INCH, type Resolution } from './source.js';
import { wrapInTiff } from './tiff/wrap.js';

export interface EncoderSettings {
  /** 1 to 100. */
  readonly quality: number;
  /** 0 (fastest) to 9 (smallest). */
  readonly effort: number;
  /** One channel of 0 and 255. */
  readonly isBilevel?: boolean;
  readonly appearance?: Appearance;
}

/** The most that sharp accepts. */
const [LONGEST_DELAY, MOST_LOOPS, MOST_DPI] = [65_535, 65_535, 100_000];
const ICC_HEADER_BYTES = 128;
const MILLIMETRES_PER_INCH = 1000 * METRES_PER_INCH;

const WRITERS: Record<PictureFormat, (picture: Sharp, settings: EncoderSettings) => Sharp> = {
  // sharp's own `effort` and `quality` would turn a PNG into a palette.
  png: (picture, { effort, isBilevel }) =>
    picture.png({
      compressionLevel: effort,
      ...(isBilevel ? { colours: 2, palette: false } : { adaptiveFiltering: effort >= 2 }),
    }),
  jpeg: (picture, { quality, effort }) =>
    picture.jpeg({
      quality,
      chromaSubsampling: quality >= 90 ? '4:4:4' : '4:2:0',
      optimiseCoding: effort >= 4,
      optimiseScans: effort >= 8,
    }),
  webp: (picture, { quality, effort, isBilevel = false, appearance }) =>
    picture.webp({
      quality,
      lossless: isBilevel,
      effort: Math.floor((effort * 6) / 9),
      ...timingOf(appearance),
    }),
  // sharp's default for TIFF is JPEG compression.
  tiff: (picture, { effort, isBilevel, appearance }) => {
    const { x, y } = resolutionOf(appearance) ?? { x: 72, y: 72 };
    return picture.tiff({
      compression: effort >= 2 || isBilevel ? 'deflate' : 'none',
      xres: x / MILLIMETRES_PER_INCH,
      yres: y / MILLIMETRES_PER_INCH,
    });
  },
  gif: (picture, { effort, appearance }) =>
    picture.gif({ effort: effort + 1, keepDuplicateFrames: true, ...timingOf(appearance) }),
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
      `The result is ${width}×${height}, but ${name} takes sides from 1 to ${longestSide}. Use format=npy.`,
    );
  }
}

/** The last of 2 or 4 channels is written as alpha. The only metadata written is the `appearance`. */
export async function encodePicture(
  frames: Frames,
  format: PictureFormat,
  settings: EncoderSettings,
  computation: Computation,
): Promise<Encoded> {
  const shape = shapeOf(frames[0]);
  requireRepresentable(shape, format);
  const { name, mediaType, alpha, deep } = PICTURE_FORMATS[format];
  const isGray = shape.channels <= 2;
  const profile = settings.isBilevel ? undefined : profileOf(settings.appearance, isGray);
  // GIF holds no profile, and WebP and AVIF no grey one.
  const converts =
    profile !== undefined && (format === 'gif' || (isGray && (format === 'webp' || format === 'avif')));
  const picture = profile
    ? sharp(await wrapInTiff(frames, profile, computation), {
        pages: frames.length,
        ignoreIcc: !converts,
        limitInputPixels: false,
        unlimited: true,
        failOn: 'error',
      })
    : await stacked(frames, computation);
  // sharp passes over the profile of 16-bit grey.
  if (converts && isGray) picture.pipelineColourspace('b-w');
  if (converts) picture.withIccProfile('srgb', { attach: false });
  else if (profile) picture.keepIccProfile();
  picture
    .flatten(!alpha && { background: 'white' })
    .toColourspace(colourspaceOf(isGray && !converts, deep && shape.dtype === 'uint16'));
  const resolution = resolutionOf(settings.appearance);
  if (resolution && format !== 'png' && format !== 'tiff') picture.withDensity(resolution.x);

  // Encoders have limits beyond a side's length, such as the size of a WebP partition.
  const body = await finish(WRITERS[format](picture, settings), computation.signal, (cause) => {
    throw new SatboxError('unrepresentable', `The result cannot be written as ${name}: ${reasonOf(cause)}.`, {
      cause,
    });
  });
  if (resolution && format === 'png') setPngResolution(body, resolution);
  return { mediaType, body };
}

async function stacked(frames: Frames, computation: Computation): Promise<Sharp> {
  const [first] = frames;
  const { width, height, channels, dtype } = shapeOf(first);
  const raw = { width, height: height * frames.length, channels: channels as Channels };
  if (frames.length === 1) return sharp(first.data, { raw, limitInputPixels: false });
  const stack = computation.allocate(dtype, first.data.length * frames.length);
  for (const [index, { data }] of frames.entries())
    await copyBytes(bytesOf(data), bytesOf(stack), index * data.byteLength);
  return sharp(stack, { raw: { ...raw, pageHeight: height }, pages: frames.length, limitInputPixels: false });
}

/** Viewers ignore a profile that is not for the picture's kind of samples. */
function profileOf({ profile }: Appearance = {}, isGray: boolean): Buffer | undefined {
  const fits =
    profile &&
    profile.length > ICC_HEADER_BYTES &&
    profile.toString('latin1', 16, 20) === (isGray ? 'GRAY' : 'RGB ');
  return fits ? profile : undefined;
}

function resolutionOf({ resolution }: Appearance = {}): Resolution | undefined {
  return resolution && [resolution.x, resolution.y].every((dpi) => dpi >= 1 && dpi <= MOST_DPI)
    ? resolution
    : undefined;
}

function timingOf({ delays, loop }: Appearance = {}): AnimationOptions {
  return {
    delay: delays?.map((delay) => Math.min(delay, LONGEST_DELAY)),
    loop: loop && Math.min(loop, MOST_LOOPS),
  };
}

/** libvips always writes a pHYs chunk, but sharp can set only one value for both axes, and adds EXIF with it. */
function setPngResolution(png: Buffer, { x, y }: Resolution): void {
  let at = 8;
  while (png.toString('latin1', at + 4, at + 8) !== 'pHYs') at += 12 + png.readUInt32BE(at);
  png.writeUInt32BE(Math.round(x / METRES_PER_INCH), at + 8);
  png.writeUInt32BE(Math.round(y / METRES_PER_INCH), at + 12);
  png.writeUInt32BE(crc32(png.subarray(at + 4, at + 17)), at + 17);
}
