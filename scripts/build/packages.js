import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, runStep } from './step.js';

/** The package holds compiled JavaScript in place of the TypeScript. */
export const IN_CHECKOUT = existsSync(join(ROOT, 'tsconfig.build.json'));

/**
 * @param {string} file
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function packagesIn(file) {
  const path = join(ROOT, file);
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {};
}

// npm's own record of what it has installed.
const INSTALLED = 'node_modules/.package-lock.json';

/**
 * Installs what the lock file lists, unless it is there already.
 * @returns {Promise<void>}
 */
export async function installPackages() {
  const installed = packagesIn(INSTALLED);
  const missing = Object.entries(packagesIn('package-lock.json')).filter(
    ([path, { version, optional }]) => path !== '' && !optional && installed[path]?.version !== version,
  );
  if (missing.length === 0) return;
  await runStep({
    label: 'Installing packages',
    // No package needs its install script, so none can download anything.
    command: ['npm', 'ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'],
    output: INSTALLED,
    inputs: () => [INSTALLED, 'package-lock.json'],
  });
}
