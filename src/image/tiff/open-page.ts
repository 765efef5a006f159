// The pages that libvips would clip (float, signed and wide samples) or refuse (planes in tiles).
import { type Image, type ImageShape, imageBytes, SAMPLE_TYPES, sampleCount } from '../../core/image.js';
import type { Computation } from '../../engine/computation.js';
import type { StoredType } from '../../engine/jobs.js';
import { corrupt, unsupported } from '../damage.js';
import { gather, type Layout } from '../gather.js';
import { type Source, upright } from '../source.js';
import { inWorker } from '../workers/pool.js';
import { type Directory, isBigEndian } from './directory.js';
import { EXPANDERS } from './expand.js';
import type { TiffBlocks } from './unpack.js';

const KINDS = [undefined, 'uint', 'int', 'float'];
const [BLACK_IS_ZERO, RGB] = [1, 2];
const [ASSOCIATED_ALPHA, UNASSOCIATED_ALPHA] = [1, 2];
const STEPS_PER_BLOCK = 4096;

export function isBeyondLibvips(page: Directory): boolean {
  if (page.get('planar') === 2 && page.isTiled && page.get('channels') !== 1) return true;
  return ![1, 4].includes(page.get('sampleFormat') ?? 1) || (page.get('bits') ?? 1) > 16;
}

export function openPage(bytes: Buffer, page: Directory): Source {
  const storedType = storedTypeOf(page);
  const blocks = blocksOf(page);
  const { width, height } = blocks;
  const channels = blocks.planes * blocks.channels;
  const shape: ImageShape = {
    ...(page.isTurned ? { width: height, height: width } : { width, height }),
    channels,
    dtype: SAMPLE_TYPES.find((type) => type === storedType) ?? 'float64',
    hasAlpha: channels % 2 === 0 && page.get('extraSamples') === UNASSOCIATED_ALPHA,
  };

  async function decode(computation: Computation): Promise<[Image]> {
    const samples = await inWorker('tiff', bytes, blocks, computation.signal);
    const layout = { storedType, bigEndian: isBigEndian(bytes), ...uprightStrides(blocks, page) };
    return [await gather(samples, layout, shape, computation)];
  }

  const blockBytes = blocks.blockWidth * blocks.blockHeight * blocks.channels * blocks.sampleBytes;
  const blockCount =
    blocks.planes * Math.ceil(width / blocks.blockWidth) * Math.ceil(height / blocks.blockHeight);
  const storedBytes = sampleCount(shape) * blocks.sampleBytes;
  const cost = {
    bytes: imageBytes(shape) + storedBytes + bytes.length + 3 * blockBytes,
    work: blockCount * (16 * blockBytes + STEPS_PER_BLOCK) + bytes.length,
  };
  return {
    format: 'tiff',
    shape,
    frames: 1,
    appearance: { resolution: upright(page.resolution, page.isTurned), profile: page.bytes('profile') },
    cost,
    decode,
  };
}

function storedTypeOf(page: Directory): StoredType {
  const [format, bits] = [page.get('sampleFormat') ?? 1, page.require('bits')];
  const type = `${KINDS[format]}${bits}`;
  const isMixed = [1, 2, 3].some(
    (index) =>
      (page.get('bits', index) ?? bits) !== bits || (page.get('sampleFormat', index) ?? format) !== format,
  );
  if (isMixed) unsupported('TIFF', 'channels of different types');
  if (!/^(u?int8|(u?int|float)(16|32|64))$/.test(type))
    unsupported('TIFF', `${bits}-bit samples of format ${format}`);
  return type as StoredType;
}

function blocksOf(page: Directory): TiffBlocks {
  const [width, height] = [page.require('width'), page.require('height')];
  const [blockWidth, blockHeight] = page.isTiled
    ? [page.require('tileWidth'), page.require('tileHeight')]
    : [width, Math.min(page.count('stripRows') ? page.require('stripRows') : height, height)];
  if (width * height * blockWidth * blockHeight === 0) corrupt('TIFF', 'has a side of 0');
  const [channels, compression, predictor] = [
    page.get('channels') ?? 1,
    page.get('compression') ?? 1,
    page.get('predictor') ?? 1,
  ];
  const photometric = page.get('photometric') ?? BLACK_IS_ZERO;
  const refuse = (what: string): never => unsupported('TIFF', `such samples or tiles and ${what}`);
  if (![1, 2, 3, 4].includes(channels)) refuse(`${channels} channels`);
  if (!(compression in EXPANDERS)) refuse(`compression ${compression}`);
  if (![1, 2, 3].includes(predictor)) refuse(`predictor ${predictor}`);
  if (photometric !== BLACK_IS_ZERO && photometric !== RGB)
    refuse(`photometric interpretation ${photometric}`);
  if (page.get('extraSamples') === ASSOCIATED_ALPHA) refuse('premultiplied alpha');
  const planes = page.get('planar') === 2 ? channels : 1;
  return {
    directory: page.offset,
    width,
    height,
    planes,
    channels: channels / planes,
    sampleBytes: page.require('bits') / 8,
    blockWidth,
    blockHeight,
    compression,
    // As in libtiff, only LZW and Deflate have one.
    predictor: compression === 1 || compression === 32_773 ? 1 : predictor,
  };
}

function uprightStrides(
  { width, height, planes, channels, sampleBytes }: TiffBlocks,
  page: Directory,
): Omit<Layout, 'storedType' | 'bigEndian'> {
  const orientation = page.get('orientation') ?? 1;
  const [pixel, row] = [channels * sampleBytes, width * channels * sampleBytes];
  const across = [2, 3, 7, 8].includes(orientation) ? -pixel : pixel;
  const down = [3, 4, 6, 7].includes(orientation) ? -row : row;
  return {
    offset: (across < 0 ? row - pixel : 0) + (down < 0 ? (height - 1) * row : 0),
    rowStride: page.isTurned ? across : down,
    columnStride: page.isTurned ? down : across,
    channelStride: planes > 1 ? height * row : sampleBytes,
  };
}
