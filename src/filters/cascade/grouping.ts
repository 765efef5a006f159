// Merges candidates as OpenCV's groupRectangles does, but without comparing every pair.
import type { Rect, Size } from '../../core/image.js';
import type { Sliced } from '../../core/slices.js';
import { buildTree, type Edges, someBox, takeBoxes } from './box-tree.js';
import { roundToEven, scaled } from './rounding.js';

export interface Detection extends Rect {
  /** How many candidates were merged into it. */
  readonly neighbors: number;
}

/** As a share of a box's size. */
const TOLERANCE = 0.2;

/** Clipped to the image, and sorted by y, x and width. */
export function* detectionsOf(
  candidates: Iterable<Rect>,
  minNeighbors: number,
  image: Size,
): Sliced<Detection[]> {
  const boxes =
    minNeighbors === 0 ? candidates : yield* withoutNested(yield* mergeAlike(candidates, minNeighbors));
  // Row by row, since one sort of them all could not be paused.
  const rows = new Map<number, Detection[]>();
  for (const { x, y, width, height, neighbors = 1 } of boxes as Iterable<Rect & Partial<Detection>>) {
    const row = rows.get(y) ?? [];
    rows.set(y, row);
    row.push({
      x,
      y,
      width: Math.min(width, image.width - x),
      height: Math.min(height, image.height - y),
      neighbors,
    });
    yield;
  }
  const detections: Detection[] = [];
  for (const y of Int32Array.from(rows.keys()).sort()) {
    const row = rows.get(y) ?? [];
    row.sort((one, other) => one.x - other.x || one.width - other.width || one.height - other.height);
    for (const detection of row) detections.push(detection);
    yield;
  }
  return detections;
}

/** The mean of each connected group with more than `minNeighbors` members. */
function* mergeAlike(candidates: Iterable<Rect>, minNeighbors: number): Sliced<Detection[]> {
  const boxes: { edges: Edges; isGrouped: boolean }[] = [];
  for (const { x, y, width, height } of candidates) {
    boxes.push({ edges: [x, y, x + width, y + height], isGrouped: false });
    yield;
  }
  // A box leaves the tree when it joins a group, so a dense cluster is searched only once.
  const ungrouped = yield* buildTree([...boxes]);
  const merged: Detection[] = [];
  for (const seed of boxes) {
    if (seed.isGrouped) continue;
    const members: typeof boxes = [];
    takeBoxes(ungrouped, alikeTo(seed.edges), members);
    let [left, top, right, bottom] = [0, 0, 0, 0];
    for (const member of members) {
      const { edges } = member;
      member.isGrouped = true;
      if (member !== seed) takeBoxes(ungrouped, alikeTo(edges), members);
      left += edges[0];
      top += edges[1];
      right += edges[2];
      bottom += edges[3];
      yield;
    }
    if (members.length <= minNeighbors) continue;
    const mean = (total: number): number => scaled(total, Math.fround(1 / members.length));
    const [width, height] = [mean(right - left), mean(bottom - top)];
    merged.push({ x: mean(left), y: mean(top), width, height, neighbors: members.length });
  }
  return merged;
}

/** Two boxes are alike if no edge differs by more than the tolerance, taken of the smaller sides. */
function alikeTo([left, top, right, bottom]: Edges): (least: Edges, most: Edges) => boolean {
  return (least, most) => {
    const sides = Math.min(right - left, most[2] - least[0]) + Math.min(bottom - top, most[3] - least[1]);
    const gap = Math.max(
      Math.max(least[0] - left, left - most[0], least[1] - top, top - most[1]),
      Math.max(least[2] - right, right - most[2], least[3] - bottom, bottom - most[3]),
    );
    return gap <= TOLERANCE * sides * 0.5;
  };
}

/** Drops a box that lies inside another, if it is weak or the other is stronger. */
function* withoutNested(groups: readonly Detection[]): Sliced<Detection[]> {
  const widened: { edges: Edges; group: Detection }[] = [];
  for (const group of groups) {
    const { x, y, width, height } = group;
    const [dx, dy] = [roundToEven(width * TOLERANCE), roundToEven(height * TOLERANCE)];
    widened.push({ edges: [x - dx, y - dy, x + width + dx, y + height + dy], group });
    yield;
  }
  const tree = yield* buildTree(widened);
  const kept: Detection[] = [];
  for (const inner of groups) {
    const { x, y, width, height, neighbors } = inner;
    const surrounds = (least: Edges, most: Edges): boolean =>
      least[0] <= x && least[1] <= y && most[2] >= x + width && most[3] >= y + height;
    const isNested = someBox(
      tree,
      surrounds,
      ({ edges, group }) =>
        group !== inner &&
        surrounds(edges, edges) &&
        (neighbors < 3 || group.neighbors > Math.max(3, neighbors)),
    );
    if (!isNested) kept.push(inner);
    yield;
  }
  return kept;
}
