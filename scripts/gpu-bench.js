// Builds bench/gpu/bench.cu into build/gpu-bench, and runs it with the arguments given, unless `--build-only`.
import { spawnSync } from 'node:child_process';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { nvccFlags, requireNvcc } from './build/cuda-addon.js';
import { compile } from './build/native.js';
import { ROOT, reportingFailure, runStep } from './build/step.js';
import { findCompiler } from './build/toolchain.js';

/**
 * @param {import('./build/toolchain.js').Compiler} nvcc
 * @param {string} header
 * @returns {boolean}
 */
function toolkitHas({ command: [program = ''] }, header) {
  return (
    spawnSync(program, ['-E', '-x', 'c++', '-include', header, devNull], { stdio: 'ignore' }).status === 0
  );
}

await reportingFailure(async () => {
  const nvcc = requireNvcc();
  const hasNpp = toolkitHas(nvcc, 'nppi_statistics_functions.h');
  const flags = [...nvccFlags(nvcc, findCompiler(), false), ...(hasNpp ? ['-DSATBOX_HAS_NPP'] : [])];
  const object = await compile(nvcc, 'bench/gpu/bench.cu', 'cuda', flags);
  const output = 'build/gpu-bench';
  await runStep({
    label: `Linking ${output}`,
    command: [...nvcc.command, ...flags, object, ...(hasNpp ? ['-lnppist', '-lnppc'] : []), '-o', output],
    output,
    inputs: () => [object],
  });
  if (process.argv[2] === '--build-only') return;
  process.exitCode = spawnSync(join(ROOT, output), process.argv.slice(2), { stdio: 'inherit' }).status ?? 1;
});
