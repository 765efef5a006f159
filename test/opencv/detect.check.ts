// Every installed cascade against OpenCV itself: candidates, merged boxes and their counts.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { DEFAULT_CASCADE_DIRECTORY, findCascadeFiles } from '../../src/filters/cascade/directory.js';
import { haarDetect } from '../../src/filters/haar/detect.js';
import { readPlanContext } from '../../src/filters/operation.js';
import { perform } from '../../src/filters/perform.js';
import { startCpu, TARGETS } from '../support/engines.js';
import { simulatedEngine } from '../support/simulated.js';

const context = readPlanContext(process.env);
const paths = await findCascadeFiles(context.cascadeDirectory ?? DEFAULT_CASCADE_DIRECTORY);
if (paths.size === 0) throw new Error('No cascade is installed. Run "apt-get install opencv-data".');

function askOpenCv() {
  const folder = mkdtempSync(join(tmpdir(), 'satbox-opencv-'));
  const script = fileURLToPath(new URL('detect.py', import.meta.url));
  try {
    const python = process.env.PYTHON || '/usr/bin/python3';
    const report = execFileSync(python, [script, folder, ...paths.values()], {
      maxBuffer: 2 ** 28,
      stdio: 'pipe',
    });
    return JSON.parse(report, (_key, value) =>
      value?.path ? { ...value, data: readFileSync(value.path) } : value,
    );
  } catch (cause) {
    throw new Error('OpenCV gave no answer. It needs "apt-get install python3-opencv python3-skimage".', {
      cause,
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const cases = askOpenCv();
const subjects = [{ name: 'the simulator', engine: await simulatedEngine(), backend: 'cuda' }];
for (const name of TARGETS) subjects.push({ name, engine: await startCpu(2, name), backend: 'cpu' });

const byPlace = (one, other) =>
  one[1] - other[1] || one[0] - other[0] || one[2] - other[2] || one[3] - other[3];

test.for([...paths])('%s', async ([cascade, path]) => {
  for (const { name, width, height, data, options, found } of cases[path]) {
    const image = { width, height, channels: 1, data };
    const { scaleFactor, minSize, maxSize } = options;
    const given = { cascade, scaleFactor, minSize: minSize?.join('x'), maxSize: maxSize?.join('x') };
    for (const [minNeighbors, boxes] of Object.entries(found)) {
      for (const { name: subject, engine, backend } of subjects) {
        if (backend === 'cuda' && name !== 'close-up') continue;
        // Merging is the same code on every engine.
        if (minNeighbors !== '0' && subject !== TARGETS[0]) continue;
        const { detections } = await perform({ engine, ...context }, haarDetect, image, {
          ...given,
          minNeighbors,
          backend,
        });
        expect(
          detections.map(({ x, y, width, height, neighbors }) => [x, y, width, height, neighbors]),
          `${name} with minNeighbors=${minNeighbors} on ${subject}`,
        ).toEqual(boxes.toSorted(byPlace));
      }
    }
  }
});
