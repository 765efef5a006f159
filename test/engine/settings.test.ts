import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import os from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readLimits } from '../../src/core/limits.js';
import { SettingError } from '../../src/core/settings.js';
import { loadAddon } from '../../src/engine/addon.js';
import { Engine } from '../../src/engine/engine.js';
import { coresAllowed, readEngineSettings } from '../../src/engine/settings.js';
import { startCpu, TARGETS } from '../support/engines.js';
import { SOUND_JOBS } from '../support/jobs.js';

function pretendCores(cores: number) {
  const spy = vi.spyOn(os, 'availableParallelism').mockReturnValue(cores);
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
}

test('settings are read in any case, and empty ones are not set', () => {
  expect(readEngineSettings({ SATBOX_BACKEND: 'CPU', SATBOX_THREADS: ' 7 ', SATBOX_SIMD: 'Avx2' })).toEqual({
    backend: 'cpu',
    threads: 7,
    simd: 'avx2',
  });
  expect(readEngineSettings({ SATBOX_THREADS: '', SATBOX_SIMD: '' })).toEqual({
    backend: 'auto',
    threads: coresAllowed(),
  });
  expect(readLimits({ SATBOX_MAX_PIXELS: '' }).maxPixels).toBe(268_435_456);
});

test.for([
  ['SATBOX_THREADS', '0'],
  ['SATBOX_THREADS', '1.5'],
  ['SATBOX_THREADS', '1025'],
  ['SATBOX_THREADS', 'all'],
  ['SATBOX_SIMD', 'sse2'],
  ['SATBOX_BACKEND', 'gpu'],
  ['SATBOX_MAX_PIXELS', '1e6'],
  ['SATBOX_MAX_RESULT_BYTES', '-1'],
])('%s=%s is refused by name', ([name, value]) => {
  const read = () => [readEngineSettings({ [name]: value }), readLimits({ [name]: value })];
  expect(read).toThrow(SettingError);
  expect(read).toThrow(new RegExp(`^${name} must be .*, not "${value}"`));
});

test.for([
  [{}, 16],
  [{ 'cpu.max': 'max 100000' }, 16],
  [{ 'cpu.max': '400000 100000' }, 4],
  [{ 'cpu.max': '250000 100000' }, 3],
  [{ 'cpu.max': '1000 100000' }, 1],
  [{ 'cpu.max': '6400000 100000' }, 16],
  [{ 'cpu.max': 'nonsense' }, 16],
  [{ 'cpu/cpu.cfs_quota_us': '-1', 'cpu/cpu.cfs_period_us': '100000' }, 16],
  [{ 'cpu/cpu.cfs_quota_us': '100000', 'cpu/cpu.cfs_period_us': '50000' }, 2],
] as const)('of 16 cores, the cgroup %j allows %d', ([files, cores]) => {
  pretendCores(16);
  const root = mkdtempSync(join(os.tmpdir(), 'satbox-cgroup-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), `${text}\n`);
  }
  expect(coresAllowed(root)).toBe(cores);
});

test.for(TARGETS)('an engine set to %s says so, and so do its jobs', async (simd) => {
  const engine = await startCpu(3, simd);
  expect(engine.capabilities().cpu).toEqual({ available: true, simd, threads: 3 });
  const computation = engine.begin();
  await computation.run(SOUND_JOBS.integral());
  expect(computation.report).toEqual({ backend: 'cpu', algorithm: simd });
});

test('the default is the best target, and the baseline is always there', async () => {
  expect(TARGETS).toEqual(['avx512', 'avx2', 'baseline'].slice(-TARGETS.length));
  expect((await Engine.start({ backend: 'cpu', threads: 1 })).capabilities().cpu.simd).toBe(TARGETS[0]);
});

test('a target that the processor lacks stops the start', () =>
  expect(startCpu(1, 'sve' as never)).rejects.toThrow(
    /SATBOX_SIMD is sve, but this processor has only .*baseline/,
  ));

test('an addon that is not there says how to build it', () => {
  expect(() => loadAddon('absent')).toThrow(/absent addon has not been built. Run "npm run build"/);
});
