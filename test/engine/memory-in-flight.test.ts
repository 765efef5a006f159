// JavaScript may do anything to a job's arrays while it runs. The result is then void, but the process lives.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { afterEach, expect, test } from 'vitest';
import { startCpu } from '../support/engines.js';
import { detach, longJob, SOUND_JOBS } from '../support/jobs.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

const { cpu } = await startCpu(2);
/** Large enough that freeing it unmaps it, so that a late access faults. */
const UNMAPPED_WHEN_FREED = 40 * 2 ** 20;

afterEach(() => expect(cpu.start(SOUND_JOBS.blur()).outcome).resolves.toHaveProperty('algorithm'));

/** Refusing the job and refusing the meddling are both sound answers. */
async function meddle(job: Parameters<typeof cpu.start>[0], act: () => void) {
  const outcome = (async () => cpu.start(job).outcome)();
  const acting = (async () => act())();
  collectGarbage();
  collectGarbage();
  await Promise.allSettled([outcome, acting]);
}

test('a job keeps its engine and its arrays alive', async () => {
  const { outcome } = (await startCpu(2)).cpu.start(longJob(() => new ArrayBuffer(UNMAPPED_WHEN_FREED)));
  collectGarbage();
  await new Promise(setImmediate);
  collectGarbage();
  await expect(outcome).resolves.toHaveProperty('algorithm');
});

test.for([true, false])('a buffer shrinks, whose property `resizable` says %s', (value) => {
  const resizable = () => new ArrayBuffer(2 ** 24, { maxByteLength: 2 ** 24 });
  const job = longJob(() => Object.defineProperty(resizable(), 'resizable', { value }));
  return meddle(job, () => {
    for (const { buffer } of [job.image.data, job.output]) buffer.resize(0);
  });
});

test('the buffers are transferred away and collected', () => {
  const job = longJob(() => new ArrayBuffer(UNMAPPED_WHEN_FREED));
  return meddle(job, () => [job.image.data, job.output].forEach(detach));
});

test('rectangles are moved outside the image after they were checked', async () => {
  const { image } = longJob();
  const rects = new Int32Array(4 * 1000).fill(1);
  await meddle({ kind: 'regions', image, gray: false, rects, mean: new Float64Array(1000) }, () =>
    rects.fill(2 ** 29),
  );

  const job = { ...SOUND_JOBS.haarFeatures(), image };
  await meddle(job, () => {
    for (const list of [job.rects, job.features.rects, job.features.starts]) list.fill(2 ** 29);
  });
});

test('the output is the very memory that holds the rectangles', () => {
  const rects = new Int32Array(4 * 1000).fill(1);
  const image = { width: 2, height: 2, channels: 4, data: new Uint16Array(16).fill(65_535) };
  const sumSquares = new BigUint64Array(rects.buffer);
  return meddle(
    { kind: 'regions', image, gray: false, rects: rects.subarray(0, 2000), sumSquares },
    () => {},
  );
});
