import { getEventListeners } from 'node:events';
import { expect, test } from 'vitest';
import { blur } from '../../src/filters/blur.js';
import { integral } from '../../src/filters/integral.js';
import { perform } from '../../src/filters/perform.js';
import { expectArray, expectValues } from '../support/compare.js';
import { limits, startCpu } from '../support/engines.js';
import { draw } from '../support/images.js';
import { longJob, SOUND_JOBS } from '../support/jobs.js';
import { cycle, range } from '../support/random.js';
import { boxMean } from '../support/reference/blur.js';
import { summedAreaTable } from '../support/reference/integral.js';

const window = { width: 3, height: 4 };
const cases = range(0, 23).map((seed) => {
  const size = seed % 8 === 0 ? { width: 500 + seed, height: 400 } : { width: 9 + seed, height: 20 };
  const image = draw({ ...size, dtype: cycle(['uint8', 'uint8', 'uint16'], seed), seed });
  return { image, blurred: boxMean(image, window), table: summedAreaTable(image) };
});

test.for([1, 2, 7])(
  'calls at once on %d thread(s) do not mix, and aborted ones harm no other',
  async (threads) => {
    const runtime = { engine: await startCpu(threads), limits };
    const calls = [...cases, ...cases, ...cases].flatMap(({ image, blurred, table }) => {
      const doomed = new AbortController();
      const aborted = perform(runtime, blur, image, { window, passes: 8, signal: doomed.signal });
      doomed.abort('unwanted');
      return [
        aborted.catch((reason) => expect(reason).toBe('unwanted')),
        perform(runtime, blur, image, { window }).then(({ data }) => expectValues(data, blurred.data)),
        perform(runtime, integral, image, {}).then((result) => expectArray(result, table)),
      ];
    });
    await Promise.all(calls);
  },
);

test.for([1, 7])(
  'an abort stops the work on %d thread(s), and nothing is written afterwards',
  async (threads) => {
    const engine = await startCpu(threads);
    const job = longJob();
    job.image.data.fill(9);
    const [controller, reason] = [new AbortController(), new Error('unwanted')];
    const running = engine.begin({ signal: controller.signal }).run(job);
    controller.abort(reason);
    await expect(running).rejects.toBe(reason);

    job.output.fill(0);
    await engine.begin().run(longJob());
    expect(job.output.indexOf(9)).toBe(-1);
  },
);

test('a job leaves no listener on its signal, and cancelling it late does nothing', async () => {
  const engine = await startCpu(1);
  const { signal } = new AbortController();
  await perform({ engine, limits }, integral, cases[1].image, { signal });
  expect(getEventListeners(signal, 'abort')).toEqual([]);

  const { outcome, cancel } = engine.cpu.start(SOUND_JOBS.blur());
  await outcome;
  cancel();
  cancel();
  await expect(engine.cpu.start(SOUND_JOBS.blur()).outcome).resolves.toHaveProperty('algorithm');
});

test('the event loop turns while a job runs', async () => {
  const order: string[] = [];
  const engine = await startCpu(1);
  const job = engine.begin().run(longJob());
  setImmediate(() => order.push('event loop'));
  await job;
  order.push('job');
  expect(order).toEqual(['event loop', 'job']);
});
