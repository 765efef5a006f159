// npm's `prepare` hook: compiles the JavaScript that goes into a package, from `npm pack` or a git URL.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { IN_CHECKOUT, installPackages } from './build/packages.js';
import { ROOT, reportingFailure } from './build/step.js';
import { compileTypeScript } from './build/typescript.js';

await reportingFailure(async () => {
  if (!IN_CHECKOUT) return;
  // Any other command that runs this hook has just installed what it was asked to, with or without tsc.
  if (['pack', 'publish'].includes(process.env.npm_command ?? '')) await installPackages();
  if (existsSync(join(ROOT, 'node_modules/typescript'))) await compileTypeScript();
});
