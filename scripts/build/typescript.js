import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn, ROOT, runStep } from './step.js';

/** @returns {Promise<void>} */
export function compileTypeScript() {
  const sources = ['src', 'services'].flatMap((folder) => filesIn(folder, /\.ts$/, { recursive: true }));
  return runStep({
    label: 'Compiling TypeScript',
    command: [process.execPath, 'node_modules/typescript/bin/tsc', '--project', 'tsconfig.build.json'],
    output: 'dist/src/index.js',
    inputs: () => [...sources, 'tsconfig.json', 'tsconfig.build.json', 'package-lock.json'],
    // What was compiled from a file since deleted must go too.
    prepare: () => rmSync(join(ROOT, 'dist'), { recursive: true, force: true }),
  });
}
