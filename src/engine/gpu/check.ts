import { Engine } from '../engine.js';
import type { EngineSettings } from '../settings.js';
import { CUDA, type DeviceSource, openDevice } from './device.js';
import { DeviceFault } from './faults.js';
import { sweep } from './sweep.js';

const MOST_FAILURES_SHOWN = 5;

/** Sweeps a device, prints what it finds, and resolves to whether all was right. */
export async function checkDevice(
  settings: EngineSettings,
  print: (line: string) => void,
  source: DeviceSource = CUDA,
  extent: Parameters<typeof sweep>[2] = {},
): Promise<boolean> {
  try {
    const device = openDevice(source, settings.cudaDevice);
    print(`Checking ${device.describe()} against the CPU.`);
    const { cpu } = await Engine.start({ ...settings, backend: 'cpu' });
    const results = await sweep(cpu, device, extent);
    for (const { algorithm, passed, failures } of results) {
      print(`${algorithm}: ${passed} right, ${failures.length} wrong`);
      for (const failure of failures.slice(0, MOST_FAILURES_SHOWN)) print(`  ${failure}`);
    }
    return results.every(({ failures }) => failures.length === 0);
  } catch (error) {
    if (!(error instanceof DeviceFault)) throw error;
    print(`There is no GPU to check: ${error.message}.`);
    return false;
  }
}
