// Small seeded cascades, and their XML in both layouts.
import type { Size } from '../../src/core/image.js';
import { randomStream, range } from '../support/random.js';

export interface CascadeRecipe {
  readonly window?: Size;
  readonly lbp?: boolean;
  readonly tilted?: boolean;
  readonly nodesPerTree?: number;
  readonly stages?: number;
  readonly seed?: number;
}

/** Each stage passes about two windows of noise in three. A branch is `{ leaf }` or `{ node }`. */
export function makeCascade(recipe: CascadeRecipe = {}) {
  const { window = { width: 9, height: 8 }, lbp = false, nodesPerTree = 1, stages = 4 } = recipe;
  const random = randomStream(recipe.seed);
  const from = (least, most) => least + Math.floor(random() * (most - least + 1));
  const signed = (size) => Math.fround((2 * random() - 1) * size);

  function rect(cells) {
    const width = from(1, Math.floor(window.width / cells));
    const height = from(1, Math.floor(window.height / cells));
    return {
      x: from(0, window.width - cells * width),
      y: from(0, window.height - cells * height),
      width,
      height,
    };
  }
  function tiltedRect() {
    const span = from(2, Math.min(window.width, window.height));
    const width = from(1, span - 1);
    const height = span - width;
    return { x: from(height, window.width - width), y: from(0, window.height - span), width, height };
  }
  function haarTest() {
    const tilted = recipe.tilted === true && random() < 0.5;
    const rects = range(1, from(2, 3)).map(() => (tilted ? tiltedRect() : rect(1)));
    // The weights balance, so that the value does not just follow the brightness.
    const weight = ({ width, height }, index) =>
      Math.fround((index === 0 ? 1 - rects.length : 1) / (width * height));
    return {
      tilted,
      rects: rects.map((each, index) => ({ ...each, weight: weight(each, index) })),
      threshold: signed(0.1 / (window.width * window.height)),
    };
  }
  const lbpTest = () => ({ block: rect(3), subset: range(1, 8).map(() => (random() * 2 ** 32) | 0) });
  const tree = () =>
    range(0, nodesPerTree - 1).map((index) => {
      const size = signed(1);
      const branch = (side) =>
        2 * index + 1 + side < nodesPerTree ? { node: 2 * index + 1 + side } : { leaf: side ? size : -size };
      return { ...(lbp ? lbpTest() : haarTest()), branches: [branch(0), branch(1)] };
    });
  return {
    window,
    lbp,
    stages: range(1, stages).map((stage) => ({ threshold: -0.375, trees: range(0, stage + 1).map(tree) })),
  };
}

const tag = (name, ...content) => `<${name}>${content.flat().join(' ')}</${name}>\n`;
const list = (name, items, write) =>
  tag(
    name,
    '\n',
    items.map((item) => tag('_', write(item))),
  );
const corners = ({ x, y, width, height }) => [x, y, width, height];
const haarXml = ({ rects, tilted }) => [
  list('rects', rects, (rect) => [...corners(rect), rect.weight]),
  tag('tilted', Number(tilted)),
];
const file = (...content) => `<?xml version="1.0"?>\n${tag('opencv_storage', '\n', ...content)}`;

export function currentXml({ window, lbp, stages }) {
  const nodes = stages.flatMap(({ trees }) => trees.flat());
  // Backwards, so that a feature's number is not its node's.
  const features = new Map(nodes.toReversed().map((node, index) => [node, index]));
  function treeXml(tree) {
    const leaves = [];
    const child = ({ node, leaf }) => node ?? 1 - leaves.push(leaf);
    const numbers = tree.flatMap((node) => [
      ...node.branches.map(child),
      features.get(node),
      ...(lbp ? node.subset : [node.threshold]),
    ]);
    return [tag('internalNodes', numbers), tag('leafValues', leaves)];
  }
  return file(
    tag(
      'cascade',
      tag('stageType', 'BOOST'),
      tag('featureType', lbp ? 'LBP' : 'HAAR'),
      tag('height', window.height),
      tag('width', window.width),
      tag('featureParams', tag('maxCatCount', lbp ? 256 : 0)),
      list('stages', stages, ({ threshold, trees }) => [
        tag('stageThreshold', threshold),
        list('weakClassifiers', trees, treeXml),
      ]),
      list('features', [...features.keys()], (node) =>
        lbp ? tag('rect', corners(node.block)) : haarXml(node),
      ),
    ),
  );
}

export function oldXml({ window, stages }) {
  const nodeXml = (node) => [
    tag('feature', haarXml(node)),
    tag('threshold', node.threshold),
    ...['left', 'right'].map((side, index) => {
      const { node: child, leaf } = node.branches[index];
      return child ? tag(`${side}_node`, child) : tag(`${side}_val`, leaf);
    }),
  ];
  const stageXml = ({ threshold, trees }) => [
    list('trees', trees, (tree) => tree.map((node) => tag('_', nodeXml(node)))),
    tag('stage_threshold', threshold),
  ];
  return file(tag('blobs', tag('size', window.width, window.height), list('stages', stages, stageXml)));
}

/** Every window with any contrast passes its first stage, then visits `nodes` more, and ends as `passes` says. */
export function indiscriminate(nodes: number, passes: boolean) {
  const { window, stages } = makeCascade();
  const trees = (count) => range(1, count).map(() => [{ ...stages[0].trees[0][0] }]);
  return {
    window,
    lbp: false,
    stages: [
      { threshold: -1e9, trees: trees(1) },
      { threshold: passes ? -1e9 : 1e9, trees: trees(nodes) },
    ],
  };
}
