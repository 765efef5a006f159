// A k-d tree over the four edges of boxes, from which they can be taken out.
import type { Sliced } from '../../core/slices.js';

/** Left, top, right, bottom. */
export type Edges = readonly [number, number, number, number];

const SIDES = [0, 1, 2, 3] as const;
const MOST_PER_LEAF = 16;
const BOXES_PER_SLICE = 8192;

export interface BoxTree<Box> {
  /** The range of each edge, over all boxes that it ever held. */
  readonly least: Edges;
  readonly most: Edges;
  /** A leaf has boxes and no parts. Emptied parts are dropped. */
  boxes: Box[];
  parts: BoxTree<Box>[];
}

export function* buildTree<Box extends { edges: Edges }>(boxes: Box[]): Sliced<BoxTree<Box>> {
  const least: [...Edges] = [Infinity, Infinity, Infinity, Infinity];
  const most: [...Edges] = [-Infinity, -Infinity, -Infinity, -Infinity];
  let seen = 0;
  for (const { edges } of boxes) {
    for (const side of SIDES) {
      least[side] = Math.min(least[side], edges[side]);
      most[side] = Math.max(most[side], edges[side]);
    }
    if (++seen % BOXES_PER_SLICE === 0) yield;
  }
  const spread = (side: (typeof SIDES)[number]): number => most[side] - least[side];
  const widest = SIDES.reduce((best, side) => (spread(side) > spread(best) ? side : best));
  if (boxes.length <= MOST_PER_LEAF || spread(widest) === 0) return { least, most, boxes, parts: [] };

  // Halving a range of integers bounds the depth, with no need to sort.
  const middle = (least[widest] + most[widest]) / 2;
  const [low, high]: [Box[], Box[]] = [[], []];
  for (const box of boxes) {
    (box.edges[widest] <= middle ? low : high).push(box);
    if (++seen % BOXES_PER_SLICE === 0) yield;
  }
  yield;
  return { least, most, boxes: [], parts: [yield* buildTree(low), yield* buildTree(high)] };
}

/** Whether a box with each edge in these ranges could be wanted. */
type MayHold = (least: Edges, most: Edges) => boolean;

export function someBox<Box>(tree: BoxTree<Box>, mayHold: MayHold, isWanted: (box: Box) => boolean): boolean {
  if (!mayHold(tree.least, tree.most)) return false;
  return tree.boxes.some(isWanted) || tree.parts.some((part) => someBox(part, mayHold, isWanted));
}

/** Moves the boxes that `mayHold` accepts by their own edges to `taken`. */
export function takeBoxes<Box extends { edges: Edges }>(
  tree: BoxTree<Box>,
  mayHold: MayHold,
  taken: Box[],
): void {
  if (!mayHold(tree.least, tree.most)) return;
  let kept = 0;
  for (const box of tree.boxes) {
    if (mayHold(box.edges, box.edges)) taken.push(box);
    else tree.boxes[kept++] = box;
  }
  if (kept < tree.boxes.length) tree.boxes.length = kept;
  for (const part of tree.parts) takeBoxes(part, mayHold, taken);
  if (tree.parts.some(isEmpty)) tree.parts = tree.parts.filter((part) => !isEmpty(part));
}

const isEmpty = <Box>({ boxes, parts }: BoxTree<Box>): boolean => boxes.length + parts.length === 0;
