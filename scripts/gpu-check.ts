import { checkDevice } from '../src/engine/gpu/check.js';
import { readEngineSettings } from '../src/engine/settings.js';

process.exitCode = (await checkDevice(readEngineSettings(process.env), console.log)) ? 0 : 1;
