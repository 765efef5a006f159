import { unpackBmp } from '../bmp/unpack.js';
import { unpackPnm } from '../pnm/unpack.js';
import { unpackTiff } from '../tiff/unpack.js';

/** The decoders that loop in JavaScript. Each takes a file and its header, and returns memory of its own. */
export const TASKS = { bmp: unpackBmp, pnm: unpackPnm, tiff: unpackTiff };
export type Tasks = typeof TASKS;
