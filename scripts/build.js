// Brings a checkout up to date: packages, addons and JavaScript. In an installed package only the addons are
// left to build. It runs before anything is installed, so it and scripts/build/ need only Node.
import { parseArgs } from 'node:util';
import { buildCpuAddon } from './build/cpu-addon.js';
import { buildCudaAddon } from './build/cuda-addon.js';
import { IN_CHECKOUT, installPackages } from './build/packages.js';
import { buildSimulator } from './build/simulator.js';
import { reportingFailure } from './build/step.js';
import { findCompiler, requireNode } from './build/toolchain.js';
import { compileTypeScript } from './build/typescript.js';

const { values } = parseArgs({
  options: {
    // Build only the CPU addon, with AddressSanitizer and UBSan, in build/sanitized.
    sanitized: { type: 'boolean', default: false },
    // Require nvcc, and compile machine code for every supported card.
    release: { type: 'boolean', default: false },
    // Also build the CUDA engine for the simulator, in build/simulator.
    simulator: { type: 'boolean', default: false },
  },
});

await reportingFailure(async () => {
  requireNode();
  const compiler = findCompiler();
  if (IN_CHECKOUT) await installPackages();
  await Promise.all([
    buildCpuAddon(compiler, values),
    values.sanitized || buildCudaAddon(compiler, values),
    values.simulator && buildSimulator(compiler),
    IN_CHECKOUT && compileTypeScript(),
  ]);
});
