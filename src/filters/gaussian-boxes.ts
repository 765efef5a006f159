// Variances add under repeated blurs, and a box of side n has variance (n² − 1) / 12.
const varianceOf = (side: number): number => (side * side - 1) / 12;

/** Odd sides, at most 2 apart, whose total variance is nearest sigma². Odd boxes shift nothing. */
function nearestBoxes(sigma: number, passes: number): number[] {
  const ideal = Math.sqrt((12 * sigma ** 2) / passes + 1);
  const small = 2 * Math.floor((ideal - 1) / 2) + 1;
  const step = varianceOf(small + 2) - varianceOf(small);
  const larger = Math.round((sigma ** 2 - passes * varianceOf(small)) / step);
  return Array.from({ length: passes }, (_, pass) => (pass < larger ? small + 2 : small));
}

/** The sides of the boxes that stand in for a Gaussian. Small ones may need over three to come within 3%. */
export function gaussianBoxes(sigma: number, passes?: number): number[] {
  const miss = (sides: number[]): number =>
    Math.max(
      Math.abs(Math.sqrt(sides.reduce((sum, side) => sum + varianceOf(side), 0)) - sigma),
      0.03 * sigma,
    );
  return (passes ? [passes] : [3, 4, 5])
    .map((count) => nearestBoxes(sigma, count))
    .reduce((best, sides) => (miss(sides) < miss(best) ? sides : best));
}
