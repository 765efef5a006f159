import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Admission } from '../../services/api/load/admission.js';

const MIB = 2 ** 20;

function admissionWith(limits = {}, onChange = undefined) {
  const defaults = {
    memoryBytes: 1000 * MIB,
    maxQueue: 8,
    maxQueueMs: 60_000,
    maxSmallJobs: 4,
    maxLargeJobs: 2,
  };
  const admission = new Admission({ ...defaults, ...limits }, onChange);
  /** A request that holds its upload, and whose job runs until `finish`. */
  const upload = async (mebibytes = 0) => {
    const leaving = new AbortController();
    const ticket = admission.enter(leaving.signal);
    let end = () => {};
    const request = {
      state: 'waiting',
      leaving,
      async run(jobMebibytes) {
        request.state = 'waiting';
        const job = () =>
          new Promise((resolve) => {
            request.state = 'running';
            end = resolve;
          });
        ticket
          .run({ bytes: jobMebibytes * MIB, work: 0 }, job)
          .catch((error) => (request.state = error.code))
          .finally(ticket.leave);
        await nextTurn();
        return request;
      },
      async finish() {
        end();
        await nextTurn();
      },
    };
    ticket.reserve(mebibytes * MIB).then(
      () => (request.state = 'uploaded'),
      (error) => (request.state = error.code),
    );
    await nextTurn();
    return request;
  };
  return { admission, upload, job: async (mebibytes) => (await upload()).run(mebibytes) };
}

const statesOf = (...requests) => requests.map(({ state }) => state);

test('small jobs pass large ones that wait for a worker', async () => {
  const { job } = admissionWith();
  const jobs = [await job(100), await job(100), await job(100), await job(1)];
  expect(statesOf(...jobs)).toEqual(['running', 'running', 'waiting', 'running']);
  await jobs[0].finish();
  expect(jobs[2].state).toBe('running');
});

test('a job that waits for memory is passed by small ones only', async () => {
  const { job } = admissionWith();
  const [first, huge, later, small] = [await job(500), await job(900), await job(200), await job(1)];
  expect(statesOf(huge, later, small)).toEqual(['waiting', 'waiting', 'running']);
  await first.finish();
  expect(statesOf(huge, later)).toEqual(['running', 'waiting']);
});

test('uploads leave most of the budget to jobs, and count towards their own', async () => {
  const { upload } = admissionWith();
  const [first, second] = [await upload(200), await upload(200)];
  expect(statesOf(first, second)).toEqual(['uploaded', 'waiting']);
  await first.run(801);
  expect(statesOf(first, second)).toEqual(['job-too-large', 'uploaded']);
});

test("when each job needs the other's upload gone, the younger is refused", async () => {
  const { upload } = admissionWith();
  const [older, younger] = [await upload(100), await upload(100)];
  await younger.run(850);
  await older.run(850);
  expect(statesOf(older, younger)).toEqual(['running', 'overloaded']);
});

test('large jobs cannot fill the whole queue, and leaving frees a place', async () => {
  const { admission, job } = admissionWith({ maxQueue: 4, maxLargeJobs: 1, maxSmallJobs: 1 });
  const jobs = [];
  for (const size of [100, 100, 100, 100, 100, 1, 1, 1]) jobs.push(await job(size));
  expect(statesOf(...jobs).join(' ')).toBe(
    'running waiting waiting waiting overloaded running waiting overloaded',
  );
  jobs[1].leaving.abort();
  expect(admission.waiting).toEqual({ small: 1, large: 2 });
});

test('any requests end, within the budget, and give everything back', async () => {
  const sizes = fc.oneof(fc.nat(3), fc.nat(500));
  const requests = fc.array(fc.tuple(fc.array(sizes, { maxLength: 3 }), sizes, fc.nat(3)), { maxLength: 20 });
  const property = fc.asyncProperty(requests, async (all) => {
    let peak = 0;
    const { admission } = admissionWith({ memoryBytes: 600 * MIB }, (held) => (peak = Math.max(peak, held)));
    const serve = async ([inputs, job, turns]) => {
      const ticket = admission.enter(new AbortController().signal);
      const pause = async () => {
        for (let turn = 0; turn < turns; turn++) await nextTurn();
      };
      try {
        for (const input of inputs) await ticket.reserve(input * MIB).then(pause);
        await ticket.run({ bytes: job * MIB, work: 0 }, pause);
      } catch (error) {
        expect(['overloaded', 'job-too-large']).toContain(error.code);
      } finally {
        ticket.leave();
      }
    };
    await Promise.all(all.map(serve));
    expect(peak).toBeLessThanOrEqual(600 * MIB);
    expect(admission).toMatchObject({
      heldBytes: 0,
      running: { small: 0, large: 0 },
      waiting: { small: 0, large: 0 },
    });
  });
  await fc.assert(property, { seed: 5, numRuns: 1000 });
});
