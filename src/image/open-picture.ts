import type { Metadata, SharpOptions } from 'sharp';
import { SatboxError } from '../core/errors.js';
import { type Image, type ImageShape, sampleCount } from '../core/image.js';
import type { Computation } from '../engine/computation.js';
import { PICTURE_FORMATS, type PictureFormat } from './formats.js';
import { chooseFrame, refuseUnreadableFrames } from './frames.js';
import { colourspaceOf, reasonOf, sharp } from './sharp.js';
import type { Source } from './source.js';

const READING: SharpOptions = {
  autoOrient: true,
  // The default, 'warning', refuses ordinary photos from some phones.
  failOn: 'error',
  // The caller applies its own limit, with a message that names the setting.
  limitInputPixels: false,
};

/** How many colour channels each readable colourspace stores. */
const COLOURS: Readonly<Record<string, number>> = { 'b-w': 1, grey16: 1, srgb: 3, rgb16: 3, cmyk: 4 };

export async function openPicture(bytes: Buffer, format: PictureFormat, frame?: number): Promise<Source> {
  const { name } = PICTURE_FORMATS[format];
  const corrupt = (cause: unknown): never => {
    throw new SatboxError('corrupt-image', `The ${name} file is damaged or cut short: ${reasonOf(cause)}.`, {
      cause,
    });
  };
  const readHeader = (page: number): Promise<Metadata> =>
    sharp(bytes, { ...READING, page })
      .metadata()
      .catch(corrupt);

  const first = await readHeader(0);
  refuseUnreadableFrames(bytes, format, frame);
  const page = chooseFrame(first.pages ?? 1, frame);
  const header = page === 0 ? first : await readHeader(page);
  const shape = shapeFrom(header, name);

  async function decode(computation: Computation): Promise<Image> {
    const deep = shape.dtype === 'uint16';
    // Raw output in 'b-w' loses its alpha, so 8-bit grey with alpha comes by way of RGBA.
    const widened = shape.channels === 2 && !deep;
    // Samples are taken as stored. Only CMYK needs its profile, to become RGB.
    const raw = await sharp(bytes, { ...READING, page, ignoreIcc: header.space !== 'cmyk' })
      .toColourspace(colourspaceOf(shape.channels <= 2 && !widened, deep))
      .raw({ depth: deep ? 'ushort' : 'uchar' })
      .toBuffer()
      .catch(corrupt);
    const data = deep ? new Uint16Array(raw.buffer, raw.byteOffset, raw.length / 2) : raw;
    if (data.length !== sampleCount(shape) * (widened ? 2 : 1)) {
      corrupt(new Error('its pixels do not match its header'));
    }
    return widened ? grayAndAlpha(raw, shape, computation) : { ...shape, data };
  }

  return { format, shape, decode };
}

function shapeFrom({ autoOrient, depth, space, channels, hasAlpha }: Metadata, name: string): ImageShape {
  const refuse = (what: string): never => {
    throw new SatboxError(
      'unsupported-format',
      `A ${name} file with ${what} cannot be read. Send it as NPY.`,
    );
  };
  if (depth !== 'uchar' && depth !== 'ushort') refuse(`signed, float or 32-bit samples (${depth})`);
  const colours = COLOURS[space] ?? refuse(`the colourspace ${space}`);
  if (channels !== colours + Number(hasAlpha)) refuse(`${channels} channels`);
  return {
    width: autoOrient.width,
    height: autoOrient.height,
    channels: Math.min(colours, 3) + Number(hasAlpha),
    dtype: depth === 'ushort' ? 'uint16' : 'uint8',
    hasAlpha,
  };
}

async function grayAndAlpha(rgba: Buffer, shape: ImageShape, computation: Computation): Promise<Image> {
  const output = { ...shape, data: computation.allocate('uint8', sampleCount(shape)) };
  await computation.chore({
    kind: 'gather',
    source: rgba,
    storedType: 'uint8',
    bigEndian: false,
    offset: 0,
    rowStride: 4 * shape.width,
    columnStride: 4,
    channelStride: 3,
    output,
  });
  return output;
}
