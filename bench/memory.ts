import { readLimits } from '../src/core/limits.js';
import { Engine } from '../src/engine/engine.js';
import { blur } from '../src/filters/blur.js';
import { perform } from '../src/filters/perform.js';
import { scene } from './inputs.js';
import { settings } from './settings.js';

export const MEMORY_JOB = 'Working memory of a one-pass RGB blur 31×31, beyond input and output';

const WIDTH = 3840;

/** On a fresh engine, so that no earlier job's memory counts. */
async function peakBytes(height: number): Promise<number> {
  const engine = await Engine.start(settings);
  await perform({ engine, limits: readLimits({}) }, blur, scene(WIDTH, height, 3)(), {
    window: 31,
    backend: 'cpu',
  });
  return engine.cpu.scratch().peakBytes;
}

export async function describeMemory(): Promise<string> {
  const figures: string[] = [];
  for (const height of [2160, 8640])
    figures.push(`${Math.ceil((await peakBytes(height)) / 1024)} KiB at ${WIDTH}×${height}`);
  return `${MEMORY_JOB}: ${figures.join(', ')}.`;
}
