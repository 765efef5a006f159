import { spawnSync } from 'node:child_process';
import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Input } from '../inputs.js';
import { MissingTool, type Runner, type Side } from '../row.js';
import { settings } from '../settings.js';
import { Child } from './child.js';

const SOURCE = fileURLToPath(new URL('../widening-copy.cpp', import.meta.url));
const PROGRAM = fileURLToPath(new URL('../../build/bench/widening-copy', import.meta.url));

function compileIfStale(): void {
  if ((statSync(PROGRAM, { throwIfNoEntry: false })?.mtimeMs ?? 0) > statSync(SOURCE).mtimeMs) return;
  mkdirSync(dirname(PROGRAM), { recursive: true });
  const [compiler = 'c++', ...flags] = process.env.CXX?.match(/\S+/g) ?? [];
  const args = [...flags, '-std=c++17', '-O3', '-Wall', '-Wextra', '-pthread', SOURCE, '-o', PROGRAM];
  const { error, status } = spawnSync(compiler, args, { stdio: 'inherit' });
  if (error) {
    throw new MissingTool(
      `${compiler} did not start. Install a C++ compiler (apt-get install g++), or set CXX.`,
    );
  }
  if (status !== 0) throw new Error(`${compiler} could not compile ${SOURCE}.`);
}

/** As many bytes as the input has, widened: the memory traffic of a table without its sums. */
export function wideningCopies(input: Input, bits: 32 | 64): Side[] {
  return ['plain', 'streaming'].map((stores) => ({
    name: `widening copy, ${stores} stores`,
    async open(): Promise<Runner> {
      compileIfStale();
      const child = new Child(PROGRAM, [
        String(input().data.length),
        String(settings.threads),
        stores,
        String(bits),
      ]);
      return {
        run: async (): Promise<number> => Number(await child.ask('')),
        close: (): Promise<void> => child.close(),
      };
    },
  }));
}
