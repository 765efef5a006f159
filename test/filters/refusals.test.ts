import { expect, test } from 'vitest';
import { readLimits } from '../../src/core/limits.js';
import { integral as integralOperation } from '../../src/filters/integral.js';
import { perform } from '../../src/filters/perform.js';
import * as satbox from '../../src/index.js';
import { expectRefusal } from '../support/compare.js';
import { startCpu } from '../support/engines.js';
import { draw } from '../support/images.js';

const functions = { ...satbox };
const image = draw({ width: 8, height: 6 });
const rect = { x: 0, y: 0, width: 4, height: 4 };
const feature = (changes: object, tilted = false) => ({
  tilted,
  rects: [{ ...rect, weight: 1, ...changes }],
});

test.for([
  ['blur', {}, /exactly one of window, radius and sigma/],
  ['blur', { radius: 1, sigma: 2 }, /not radius and sigma/],
  ['blur', { radios: 1 }, /no option "radios".*radius/],
  ['blur', { radius: -1 }, /radius must be an integer from 0 to 16383, not -1/],
  ['blur', { radius: 1.5 }, /radius must be an integer/],
  ['blur', { radius: 16_384 }, /radius .* not 16384/],
  ['blur', { sigma: NaN }, /sigma must be a number .* not NaN/],
  ['blur', { window: 0 }, /window .* from 1 to 32767/],
  ['blur', { window: '3x32768' }, /window .* not "3x32768"/],
  ['blur', { window: { width: 3 } }, /window must be/],
  ['blur', { radius: 1, passes: 9 }, /passes .* from 1 to 8/],
  ['blur', { radius: 1, border: 'a\nb' }, /border must be one of reflect101, .*clip, not "a\\nb"/],
  ['blur', { radius: 1, alpha: true }, /alpha must be one of weighted, independent/],
  ['integral', { table: 'tilted', axis: 'rows' }, /tilted needs axis=both/],
  ['integral', { padded: 1 }, /padded must be true or false/],
  ['integral', { dtype: 'int8' }, /dtype must be one of/],
  ['integral', { backend: 'tpu' }, /backend must be one of auto, cpu, cuda/],
  ['integral', { algorithm: 'fast' }, /algorithm must be one of/],
  ['regions', { rects: rect }, /rects must be a list/],
  ['regions', { rects: [rect, { ...rect, width: 0 }] }, /rects\[1\]\.width/],
  ['regions', { rects: [{ ...rect, x: 0.5 }] }, /rects\[0\]\.x/],
  ['regions', { rects: [{ x: 0, y: 0, width: 1 }] }, /rects\[0\].*height/],
  ['regions', { rects: Int32Array.of(0, 0, 1) }, /four numbers/],
  ['regions', { rects: Int32Array.of(0, 0, 1, -1) }, /rects\[0\] is 1×-1/],
  ['regionStat', { stat: 'median' }, /stat must be one of/],
  ['haarFeatures', { rects: [] }, /at least one window/],
  ['haarFeatures', { types: ['type-5'] }, /types must be one or more of type-2-x/],
  ['haarFeatures', { types: 'type-4,type-4' }, /at most once/],
  ['haarFeatures', { types: ['type-4'], features: [] }, /types or features, not both/],
  ['haarFeatures', { features: [{ rects: [] }] }, /features\[0\]\.rects/],
  ['haarFeatures', { features: [feature({ weight: NaN })] }, /features\[0\]\.rects\[0\]\.weight/],
  ['haarResponses', { window: 4 }, /type must be one of/],
  ['haarResponses', { type: 'type-4' }, /window must be/],
  ['haarResponses', { type: 'type-3-x', window: 4 }, /4x4 does not divide .* type-3-x/],
  ['haarResponses', { type: 'type-4', window: 4, stride: 0 }, /stride must be/],
] as const)('%s with %j is an invalid option', ([name, options, cause]) =>
  expectRefusal(functions[name](image, options as never), 'invalid-option', cause),
);

test.for([
  ['regions', { rects: [rect, { ...rect, x: 5 }] }, 'out-of-bounds', /Rectangle 1 .* 8×6 image.*clip=true/],
  ['regions', { rects: [{ ...rect, y: -1 }] }, 'out-of-bounds', /Rectangle 0/],
  ['regions', { rects: [{ ...rect, x: 2 ** 31 - 1 }] }, 'out-of-bounds', /Rectangle 0/],
  ['haarFeatures', { rects: [{ ...rect, y: 3 }] }, 'out-of-bounds', /Rectangle 0 .* 8×6/],
  ['haarFeatures', { rects: [rect, { ...rect, width: 3 }] }, 'size-mismatch', /4×4 .* rectangle 1 is 3×4/],
  ['haarFeatures', { features: [feature({ x: 5 })] }, 'out-of-bounds', /features\[0\]\.rects\[0\]/],
  ['haarFeatures', { features: [feature({ width: 1 }, true)] }, 'out-of-bounds', /tilted.* 8×6 window/],
  ['haarResponses', { type: 'type-4', window: 8 }, 'out-of-bounds', /8x8 does not fit the 8×6/],
] as const)('%s with %j is %s', ([name, options, code, cause]) =>
  expectRefusal(functions[name](image, options as never), code, cause),
);

test.for([
  [{ data: [1, 2] }, 'invalid-option', /image\.data must be a Uint8Array/],
  [{ data: new Int32Array(48) }, 'invalid-option', /image\.data must be/],
  [{ width: 0 }, 'invalid-option', /image\.width must be a positive integer/],
  [{ height: '6' }, 'invalid-option', /image\.height .* not "6"/],
  [{ channels: 5 }, 'invalid-option', /image\.channels must be from 1 to 4/],
  [{ width: 9 }, 'size-mismatch', /48 samples, but 9×6×1 takes 54/],
  [{ width: 2 ** 16, height: 2 ** 16 }, 'image-too-large', /4294967296 pixels/],
] as const)('malformed image %# is refused', ([changes, code, cause]) =>
  expectRefusal(satbox.integral({ ...image, ...changes } as never), code, cause),
);

test('a dtype that could overflow is refused, however dark the image', async () => {
  const black = draw({ width: 257, height: 257, dtype: 'uint16', fill: 'black' });
  await expectRefusal(
    satbox.integral(black, { dtype: 'uint32' }),
    'overflow',
    /uint32 .* 257×257 .* use uint64/,
  );
  const floats = draw({ width: 2, height: 2, dtype: 'float32' });
  await expectRefusal(satbox.integral(floats, { dtype: 'uint64' }), 'overflow', /float image; use float64/);
});

test('a result over the limit is refused with the setting that raises it', async () => {
  const engine = await startCpu(1);
  const within = (bytes: string) =>
    perform({ engine, limits: readLimits({ SATBOX_MAX_RESULT_BYTES: bytes }) }, integralOperation, image, {});
  await expectRefusal(
    within('251'),
    'job-too-large',
    /252 bytes; the limit is 251 \(SATBOX_MAX_RESULT_BYTES\)/,
  );
  expect((await within('252')).data.byteLength).toBe(252);
  await expectRefusal(satbox.haarFeatures(draw({ width: 640, height: 480 })), 'job-too-large', /would take/);
});
