// Sample jobs, by which a device is checked and timed.
import { ARRAY_TYPES, dtypeOf } from '../../core/arrays.js';
import { type Image, type Samples, type SampleType, type Size, shapeOf } from '../../core/image.js';
import type { IntegralJob, Job } from '../jobs.js';
import { detectProbe } from './detect-probe.js';

/** Seeded noise. Floats are whole numbers, whose sums are exact in any order. */
export function noise({ width, height }: Size, channels = 1, dtype: SampleType = 'uint8'): Image {
  const data = new ARRAY_TYPES[dtype](width * height * channels);
  for (let index = 0, state = width; index < data.length; index++) {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) | 0;
    data[index] = state >>> (dtype === 'uint16' ? 16 : 24);
  }
  return { width, height, channels, data };
}

function samplesLike({ data }: Image): Samples {
  return new ARRAY_TYPES[dtypeOf(data) as SampleType](data.length);
}

const ENTRY_TYPES = { uint8: 'uint32', uint16: 'uint64', float32: 'float64', float64: 'float64' } as const;

export function tableProbe(
  image: Image,
  spec: Partial<Pick<IntegralJob, 'table' | 'axis'>> = {},
): IntegralJob {
  const { table = 'sum', axis = 'both' } = spec;
  const padding = Number(axis === 'both');
  const length = (image.width + padding) * (image.height + padding) * image.channels;
  const output = new ARRAY_TYPES[ENTRY_TYPES[shapeOf(image).dtype]](length);
  return { kind: 'integral', image, gray: false, table, axis, padded: axis === 'both', output };
}

/** The least side of an image that every probe accepts. */
export const LEAST_PROBE_SIDE = 8;

const corners = ({ width, height }: Size): Int32Array =>
  Int32Array.of(0, 0, 8, 8, width - 8, height - 8, 8, 8);

const WINDOW = { window: { width: 9, height: 6 }, border: 'reflect101' } as const;

/** A typical job of each kind, for an integer image. */
export const PROBES: { readonly [Kind in Job['kind']]: (image: Image) => Job & { kind: Kind } } = {
  integral: tableProbe,
  detect: detectProbe,
  blur: (image) => ({
    kind: 'blur',
    image,
    windows: [WINDOW.window],
    border: WINDOW.border,
    weighted: image.channels % 2 === 0,
    output: samplesLike(image),
  }),
  mapBlur: (image) => ({
    kind: 'mapBlur',
    image,
    map: noise(image),
    radius: 5,
    passes: 1,
    weighted: false,
    output: samplesLike(image),
  }),
  redact: (image) => ({
    kind: 'redact',
    image,
    rects: corners(image),
    radii: Int32Array.of(4, 5),
    mode: 'pixelate',
    colour: new Float64Array(image.channels),
    weighted: image.channels % 2 === 0,
    output: samplesLike(image),
  }),
  threshold: (image) => ({
    kind: 'threshold',
    image,
    ...WINDOW,
    method: 'sauvola',
    k: 0.2,
    offset: 0,
    white: 255,
    output: new Uint8Array(image.width * image.height),
  }),
  dither: (image) => ({
    kind: 'dither',
    image,
    white: 255,
    output: new Uint8Array(image.width * image.height),
  }),
  localStats: (image) => ({
    kind: 'localStats',
    image,
    gray: false,
    ...WINDOW,
    stat: 'stddev',
    output: new Float32Array(image.data.length),
  }),
  guided: (image) => ({
    kind: 'guided',
    image,
    radius: 2,
    epsilon: 650,
    white: 255,
    filteredChannels: 1,
    output: samplesLike(image),
  }),
  regions: (image) => ({
    kind: 'regions',
    image,
    gray: false,
    rects: corners(image),
    sum: new BigUint64Array(2 * image.channels),
    variance: new Float64Array(2 * image.channels),
  }),
  haarGrids: (image) => ({
    kind: 'haarGrids',
    image,
    rects: corners(image),
    normalize: false,
    grids: [{ width: 2, height: 2 }],
    output: new BigInt64Array(2 * 16 * 16),
  }),
  haarFeatures: (image) => ({
    kind: 'haarFeatures',
    image,
    rects: corners(image),
    normalize: true,
    features: {
      starts: Int32Array.of(0, 1, 2),
      tilted: Uint8Array.of(0, 1),
      rects: Int32Array.of(1, 2, 5, 4, 3, 1, 4, 2),
      weights: Float64Array.of(-1, 2),
    },
    output: new Float64Array(4),
  }),
  haarResponses: (image) => ({
    kind: 'haarResponses',
    image,
    grid: { width: 2, height: 1 },
    cell: { width: 4, height: 8 },
    stride: 1,
    output: new BigInt64Array((image.width - 7) * (image.height - 7)),
  }),
};
