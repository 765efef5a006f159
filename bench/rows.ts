import { blur, guided, haarFeatures, integral, threshold } from '../src/index.js';
import { DETECT_ROWS } from './detect.js';
import { scene } from './inputs.js';
import type { Row, Side } from './row.js';
import { wideningCopies } from './sides/copy.js';
import { library } from './sides/library.js';
import { python } from './sides/python.js';
import { STORED_ROWS } from './stored.js';

const gray = scene(3840, 2160, 1);
const rgb = scene(3840, 2160, 3);
const patch = scene(24, 24, 1);

const ourBlur = (window: number): Side =>
  library(`satbox, ${window}×${window}`, rgb, (image) => blur(image, { window }));

export const ROWS: readonly Row[] = [
  {
    job: 'Grey table, 3840×2160',
    ours: library('satbox', gray, integral),
    rivals: [{ side: python('cv2.integral', gray), target: { atLeast: 1 } }, { side: wideningCopies(gray) }],
  },
  {
    job: 'RGB blur 31×31, 3840×2160',
    ours: ourBlur(31),
    rivals: [{ side: python('cv2.blur', rgb, { window: 31 }), target: { atLeast: 3 } }],
  },
  {
    job: 'RGB blur 401×401, 3840×2160',
    ours: ourBlur(401),
    rivals: [{ side: ourBlur(31), target: { within: 1.5 } }],
    reference: python('cv2.blur', rgb, { window: 401 }),
    // OpenCV divides in float32, which misplaces near ties in an area this large.
    tolerance: 1,
  },
  {
    job: 'Sauvola threshold 31×31, 3840×2160',
    ours: library('satbox', gray, (image) => threshold(image, { border: 'replicate' })),
    rivals: [{ side: python('cv2.ximgproc.niBlackThreshold', gray, { window: 31 }), target: { atLeast: 6 } }],
    // OpenCV rounds its threshold to a whole level, so it differs wherever a pixel is that close.
    reference: python('sauvola in float64', gray, { window: 31 }),
  },
  {
    job: 'Guided filter, grey, radius 8, 3840×2160',
    ours: library('satbox', gray, guided),
    rivals: [{ side: python('cv2.ximgproc.guidedFilter', gray, { radius: 8 }), target: { atLeast: 2 } }],
    // OpenCV repeats the edge pixel in its border, where we do not.
    reference: python('guided in float64', gray, { radius: 8 }),
    tolerance: 1,
  },
  ...DETECT_ROWS,
  {
    job: 'All 162,336 Haar features, 24×24',
    ours: library('satbox', patch, haarFeatures),
    rivals: [{ side: python('skimage.feature.haar_like_feature', patch), target: { atLeast: 50 } }],
  },
  ...STORED_ROWS,
];
