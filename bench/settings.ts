import { readEngineSettings } from '../src/engine/settings.js';

/** Those of the library. Every other side is allowed as many threads. */
export const settings = readEngineSettings(process.env);
