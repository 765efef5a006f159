import { blur } from './blur.js';
import { haarDetect } from './haar/detect.js';
import { haarFeatures } from './haar/features.js';
import { haarResponses } from './haar/responses.js';
import { integral } from './integral.js';
import type { Operation } from './operation.js';
import { regions } from './regions.js';

/** Everything that the service offers on an image. */
export const OPERATIONS: readonly Operation[] = [blur, integral, regions, haarFeatures, haarResponses, haarDetect];
