// Builds bench/gpu/bench.cu into build/gpu-bench, and runs it with the arguments given.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { nvccFlags, requireNvcc } from './build/cuda-addon.js';
import { compile } from './build/native.js';
import { ROOT, reportingFailure, runStep } from './build/step.js';
import { findCompiler } from './build/toolchain.js';

await reportingFailure(async () => {
  const nvcc = requireNvcc();
  const flags = nvccFlags(nvcc, findCompiler(), false);
  const object = await compile(nvcc, 'bench/gpu/bench.cu', 'cuda', flags);
  const output = 'build/gpu-bench';
  await runStep({
    label: `Linking ${output}`,
    command: [...nvcc.command, ...flags, object, '-o', output],
    output,
    inputs: () => [object],
  });
  process.exitCode = spawnSync(join(ROOT, output), process.argv.slice(2), { stdio: 'inherit' }).status ?? 1;
});
