/** Times measured at a few job sizes, joined by straight lines. */
export class Curve {
  readonly #points: { size: number; milliseconds: number }[] = [];

  /** In order of size. Noise must not make a larger job look cheaper, so times never fall. */
  add(size: number, milliseconds: number): void {
    this.#points.push({ size, milliseconds: Math.max(milliseconds, this.#points.at(-1)?.milliseconds ?? 0) });
  }

  /** Flat below the first point, and in proportion beyond the last. */
  at(size: number): number {
    const index = this.#points.findIndex((point) => point.size >= size);
    const [low, high] = index < 0 ? [this.#points.at(-1)] : [this.#points[index - 1], this.#points[index]];
    if (!low) return high?.milliseconds ?? Infinity;
    if (!high) return (low.milliseconds * size) / low.size;
    return (
      low.milliseconds + ((high.milliseconds - low.milliseconds) * (size - low.size)) / (high.size - low.size)
    );
  }
}
