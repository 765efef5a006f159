import { createRequire } from 'node:module';
import { Engine } from '../../src/engine/engine.js';
import type { DeviceSource } from '../../src/engine/gpu/device.js';

export const SIMULATED: DeviceSource = {
  name: 'cuda-sim',
  timedSides: [24, 64],
  load: () => createRequire(import.meta.url)('../../build/simulator/cuda-sim.node'),
};

let shared: Promise<Engine> | undefined;

/** One for all tests that do it no lasting harm, since the check at start takes a while. */
export function simulatedEngine() {
  shared ??= Engine.start({ backend: 'cuda', threads: 2 }, SIMULATED);
  return shared;
}
