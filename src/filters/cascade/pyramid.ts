// The sizes at which an image is scanned, and which windows of each: those of OpenCV's detectMultiScale.
import { SatboxError } from '../../core/errors.js';
import type { Size } from '../../core/image.js';
import { roundToEven, scaled } from './rounding.js';

const MOST_SCALES = 2048;
const COLUMNS_PER_STRIPE = 32;

export interface Level extends Size {
  /** A float32. */
  readonly scale: number;
  /** The window, in pixels of the original image. */
  readonly box: Size;
  readonly step: number;
  /** Of windows. */
  readonly columns: number;
  readonly rows: number;
}

export interface Scaling {
  readonly scaleFactor: number;
  readonly minSize?: Size;
  readonly maxSize?: Size;
}

export const fitsIn = (inner: Size, outer: Size): boolean =>
  inner.width <= outer.width && inner.height <= outer.height;

const boxAt = (window: Size, scale: number): Size => ({
  width: scaled(window.width, scale),
  height: scaled(window.height, scale),
});

/** Empty if the window does not fit the image. */
export function pyramidOf(image: Size, window: Size, scaling: Scaling): Level[] {
  const levels: Level[] = [];
  let stripes: number | undefined;
  for (const scale of chosenScales(image, window, scaling)) {
    const shrunk = (side: number): number => roundToEven(Math.fround(Math.fround(side) / scale));
    const width = Math.min(shrunk(image.width), image.width);
    const height = Math.min(shrunk(image.height), image.height);
    const [across, down] = [width - window.width + 1, height - window.height + 1];
    if (across < 1 || down < 1) continue;
    const step = scale < 2 ? 2 : 1;
    // OpenCV shares rows among stripes by a rounded-down count, which can leave out the last.
    stripes ??= Math.ceil(across / COLUMNS_PER_STRIPE);
    const striped = stripes * Math.max(1, Math.ceil(Math.floor(down / step) / stripes));
    const [columns, rows] = [Math.ceil(across / step), Math.min(Math.ceil(down / step), striped)];
    levels.push({ width, height, scale, box: boxAt(window, scale), step, columns, rows });
  }
  return levels;
}

/** If none lies between the sizes, the one nearest to minSize serves. */
function chosenScales(image: Size, window: Size, scaling: Scaling): number[] {
  const { scaleFactor, minSize = { width: 0, height: 0 }, maxSize = image } = scaling;
  const scales = scalesThatFit(image, window, scaleFactor);
  const between = scales.filter(
    (scale) => fitsIn(minSize, boxAt(window, scale)) && fitsIn(boxAt(window, scale), maxSize),
  );
  if (between.length > 0 || scales.length === 0) return between;
  const distance = (scale: number): number => {
    const { width, height } = boxAt(window, scale);
    return (width - minSize.width) ** 2 + (height - minSize.height) ** 2;
  };
  return [scales.reduce((best, scale) => (distance(scale) < distance(best) ? scale : best))];
}

function scalesThatFit(image: Size, window: Size, scaleFactor: number): number[] {
  const scales: number[] = [];
  for (let scale = 1; ; scale *= scaleFactor) {
    const box = { width: roundToEven(window.width * scale), height: roundToEven(window.height * scale) };
    if (!fitsIn(box, image)) return scales;
    if (scales.push(Math.fround(scale)) > MOST_SCALES) {
      throw new SatboxError(
        'job-too-large',
        `scaleFactor=${scaleFactor} gives more sizes of window than the limit of ${MOST_SCALES}. Raise scaleFactor.`,
      );
    }
  }
}
