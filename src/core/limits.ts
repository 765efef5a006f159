import { SatboxError } from './errors.js';
import { MOST_PIXELS } from './image.js';
import { type Environment, integerSetting } from './settings.js';

/** Each limit on one job: its default, the setting that raises it, and how passing it is reported. */
export const LIMITS = {
  maxPixels: {
    default: 2 ** 28,
    most: MOST_PIXELS,
    setting: 'SATBOX_MAX_PIXELS',
    unit: 'pixels',
    code: 'image-too-large',
  },
  maxResultBytes: {
    default: 3 * 2 ** 30,
    most: 2 ** 32 - 1,
    setting: 'SATBOX_MAX_RESULT_BYTES',
    unit: 'bytes',
    code: 'job-too-large',
  },
  maxWork: {
    default: 2 ** 35,
    most: Number.MAX_SAFE_INTEGER,
    setting: 'SATBOX_MAX_WORK',
    unit: 'steps',
    code: 'job-too-large',
  },
  maxRects: {
    default: 2 ** 21,
    most: 2 ** 28,
    setting: 'SATBOX_MAX_RECTS',
    unit: 'rectangles',
    code: 'job-too-large',
  },
  maxFeatures: {
    default: 200_000,
    most: 2 ** 24,
    setting: 'SATBOX_MAX_FEATURES',
    unit: 'features',
    code: 'job-too-large',
  },
  maxJsonBytes: {
    default: 8 * 2 ** 20,
    most: 2 ** 28,
    setting: 'SATBOX_MAX_JSON_BYTES',
    unit: 'bytes',
    code: 'body-too-large',
  },
  maxJsonDepth: {
    default: 16,
    most: 256,
    setting: 'SATBOX_MAX_JSON_DEPTH',
    unit: 'levels',
    code: 'body-too-large',
  },
  maxCandidates: {
    default: 200_000,
    most: 2 ** 24,
    setting: 'SATBOX_MAX_CANDIDATES',
    unit: 'candidates',
    code: 'job-too-large',
  },
  maxCascadeBytes: {
    default: 8 * 2 ** 20,
    most: 2 ** 28,
    setting: 'SATBOX_MAX_CASCADE_BYTES',
    unit: 'bytes',
    code: 'invalid-cascade',
  },
} as const;

export type Limits = { readonly [Name in keyof typeof LIMITS]: number };

export function readLimits(environment: Environment): Limits {
  const values = Object.entries(LIMITS).map(([name, { setting, most, default: fallback }]) => [
    name,
    integerSetting(environment, setting, 1, most) ?? fallback,
  ]);
  return Object.fromEntries(values) as Limits;
}

/** Throws if `actual` is over the limit. `subject` starts the message: "The image has". */
export function enforce(limits: Limits, name: keyof Limits, actual: number, subject: string): void {
  if (actual <= limits[name]) return;
  const { setting, unit, code } = LIMITS[name];
  throw new SatboxError(code, `${subject} ${actual} ${unit}; the limit is ${limits[name]} (${setting}).`);
}
