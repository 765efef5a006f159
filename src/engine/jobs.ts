// The plain records that cross into native code. native/core/jobs.h is their other half.
import type { NumberArray } from '../core/arrays.js';
import type { Image, Samples, Size } from '../core/image.js';
import type { DetectJob } from './detect-job.js';
import type { FilterJob } from './filter-jobs.js';

export const BORDERS = ['reflect101', 'reflect', 'replicate', 'wrap', 'constant', 'clip'] as const;
export type Border = (typeof BORDERS)[number];

/** One box mean for each of `windows`, in turn. */
export interface BlurJob {
  readonly kind: 'blur';
  readonly image: Image;
  readonly windows: readonly Size[];
  readonly border: Border;
  readonly weighted: boolean;
  readonly output: Samples;
}

/** The type of `output` is that of the table's entries. */
export interface IntegralJob {
  readonly kind: 'integral';
  readonly image: Image;
  readonly gray: boolean;
  readonly table: 'sum' | 'squares' | 'tilted';
  readonly axis: 'both' | 'columns' | 'rows';
  readonly padded: boolean;
  readonly output: Uint32Array | BigUint64Array | Float64Array;
}

/** Fills those outputs that are given, with a value for each rectangle and channel. */
export interface RegionsJob {
  readonly kind: 'regions';
  readonly image: Image;
  readonly gray: boolean;
  /** x, y, width, height, all inside the image. */
  readonly rects: Int32Array;
  readonly sum?: BigUint64Array | Float64Array;
  readonly sumSquares?: BigUint64Array | Float64Array;
  readonly mean?: Float64Array;
  readonly variance?: Float64Array;
}

interface WindowedJob {
  readonly image: Image;
  /** x, y, width, height of windows of one size, all inside the image. */
  readonly rects: Int32Array;
  readonly normalize: boolean;
  readonly output: BigInt64Array | Float64Array;
}

/** Every placement and size of each checkerboard of cells, in each window. */
export interface HaarGridsJob extends WindowedJob {
  readonly kind: 'haarGrids';
  readonly grids: readonly Size[];
}

/** Features as flat lists. Feature i owns the rectangles from `starts[i]` up to `starts[i + 1]`. */
export interface PackedFeatures {
  readonly starts: Int32Array;
  readonly tilted: Uint8Array;
  readonly rects: Int32Array;
  readonly weights: Float64Array;
}

export interface HaarFeaturesJob extends WindowedJob {
  readonly kind: 'haarFeatures';
  readonly features: PackedFeatures;
}

export interface HaarResponsesJob {
  readonly kind: 'haarResponses';
  readonly image: Image;
  readonly grid: Size;
  readonly cell: Size;
  readonly stride: number;
  readonly output: BigInt64Array | Float64Array;
}

/** The work of an operation, which any backend can do. */
export type Job =
  | FilterJob
  | BlurJob
  | IntegralJob
  | RegionsJob
  | HaarGridsJob
  | HaarFeaturesJob
  | HaarResponsesJob
  | DetectJob;

export function outputsOf(job: Job): NumberArray[] {
  if (job.kind !== 'regions') return [job.output];
  return [job.sum, job.sumSquares, job.mean, job.variance].filter((output) => output !== undefined);
}

/** A measure of a job's work, to compare with others of its kind. */
export function sizeOf(job: Job): number {
  return outputsOf(job).reduce((size, output) => size + output.length, job.image.data.length);
}

/** Writes four minima, four maxima and four typical samples. Counts the finite samples before the first other. */
export interface SurveyChore {
  readonly kind: 'survey';
  readonly image: Image;
  readonly output: Float64Array;
}

export type StoredType = 'bool' | `${'uint' | 'int'}${8 | 16 | 32 | 64}` | `float${16 | 32 | 64}`;

/**
 * Gathers samples from a file's bytes. The output is float64, or else of the stored type itself
 * (uint8 for bool).
 */
export interface GatherChore {
  readonly kind: 'gather';
  readonly source: Uint8Array;
  readonly storedType: StoredType;
  readonly bigEndian: boolean;
  /** In bytes, of the top left pixel's first channel. Strides are in bytes too, and may be negative. */
  readonly offset: number;
  readonly rowStride: number;
  readonly columnStride: number;
  readonly channelStride: number;
  readonly output: Image;
}

/** Scales `values` so that their minimum is 0 and their maximum 255. Equal values all become 0. */
export interface StretchChore {
  readonly kind: 'stretch';
  readonly values: NumberArray;
  readonly output: Uint8Array;
}

export const MOST_BYTES_PER_PRINTED_NUMBER = 26;

/** Writes `values` as JSON numbers between commas, with all their digits. Counts the bytes written. */
export interface PrintChore {
  readonly kind: 'print';
  readonly values: NumberArray;
  /** At least MOST_BYTES_PER_PRINTED_NUMBER for each value. */
  readonly output: Uint8Array;
}

/** Per-sample work around an operation, which always runs on the CPU. */
export type Chore = SurveyChore | GatherChore | StretchChore | PrintChore;
