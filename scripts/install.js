// npm's `install` hook. A checkout is built by `npm run build`, and so is not compiled on every `npm ci`, nor
// a second time when npm clones it to make a package.
import { IN_CHECKOUT } from './build/packages.js';

if (!IN_CHECKOUT) await import('./build.js');
