/** To the nearest integer and from a half to the even one, as OpenCV rounds. */
export function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

/** An integer times a float32, multiplied in float32 and then rounded. */
export function scaled(integer: number, factor: number): number {
  return roundToEven(Math.fround(Math.fround(integer) * factor));
}
