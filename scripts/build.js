// Brings a checkout up to date: packages, addons and JavaScript. It runs before anything is installed,
// so it and scripts/build/ are plain JavaScript that needs only Node.
import { parseArgs } from 'node:util';
import { buildCpuAddon } from './build/cpu-addon.js';
import { installPackages } from './build/packages.js';
import { BuildError } from './build/step.js';
import { findCompiler, requireNode } from './build/toolchain.js';
import { compileTypeScript } from './build/typescript.js';

const { values } = parseArgs({ options: { sanitized: { type: 'boolean', default: false } } });

try {
  requireNode();
  const compiler = findCompiler();
  await installPackages();
  await Promise.all([buildCpuAddon(compiler, values), compileTypeScript()]);
} catch (error) {
  if (!(error instanceof BuildError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
