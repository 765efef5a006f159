#!/usr/bin/env node
// The `satbox` command's entry. It is plain JavaScript, so that it can give the cure where npm built nothing.
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { IN_CHECKOUT } from './build/packages.js';
import { BuildError, ROOT, reportingFailure } from './build/step.js';

const COMMAND = join(ROOT, 'dist/services/api/cli.js');

await reportingFailure(async () => {
  if (!existsSync(COMMAND) && !IN_CHECKOUT) {
    throw new BuildError(
      'satbox was installed from git with scripts off, so it has no JavaScript. Run "npm uninstall satbox", ' +
        'then install it again with --ignore-scripts=false.',
    );
  }
  if (!existsSync(COMMAND) || !existsSync(join(ROOT, 'build/addons/cpu.node'))) {
    const folder = `'${resolve(ROOT).replaceAll("'", "'\\''")}'`;
    throw new BuildError(`satbox has not been compiled here. Run:\n  npm run build --prefix ${folder}`);
  }
  await import(pathToFileURL(COMMAND).href);
});
