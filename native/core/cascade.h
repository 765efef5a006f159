// A boosted cascade, after Viola and Jones, in OpenCV's arithmetic: each rounding here decides some box.
// The formulas that take a callback serve one window, or a vector of them.
#pragma once

#include <cmath>

#include "core/table.h"

namespace satbox {

// Keeps the sum of a window's squares within 32 bits.
constexpr int kLongestCascadeSide = 256;
constexpr int kRectsPerFeature = 3;

// Relative to the window. An LBP feature has one rectangle: the top left of its 3×3 blocks.
struct CascadeFeature {
  Rect rects[kRectsPerFeature];
  bool tilted;
};

// What a node of a tree makes of its feature. Left is side 0.
struct Split {
  float weights[kRectsPerFeature];
  float threshold;
  float leaves[2];
  // A later node of the same tree, or 0 where that side ends in its leaf.
  int32_t children[2];
  int32_t treeEnd;
  // A bit for each LBP code that goes left.
  uint32_t subset[8];
};

struct CascadeNode {
  CascadeFeature feature;
  Split split;
};

// Its trees lie end to end, each with its root first.
struct Stage {
  int32_t firstNode, endNode;
  float threshold;

  SATBOX_FORMULA int32_t nodeCount() const { return endNode - firstNode; }
};

// The part of a window whose contrast scales its Haar features.
SATBOX_FORMULA Rect contrastRect(Size window) { return {1, 1, window.width - 2, window.height - 2}; }

// 1 / (area · standard deviation), or 0 for a window too flat to look at.
SATBOX_FORMULA float contrastFactor(double area, int32_t sum, uint32_t squares) {
  const auto factor = float(1 / sqrt(area * squares - double(sum) * sum));
  return area * factor < 0.1 ? factor : 0;
}

// sumOf(i) is the sum of rectangle i, as a float.
template <class Value, class SumOf>
SATBOX_FORMULA Value haarFeatureValue(const Split& split, Value factor, SumOf sumOf) {
  Value value = split.weights[0] * sumOf(0) + split.weights[1] * sumOf(1);
  if (split.weights[2] != 0) value += split.weights[2] * sumOf(2);
  return value * factor;
}

// A bit for each block that is at least the centre one, clockwise from 128 at the top left.
// corner(column, row) is the table's entry at one of the blocks' 4×4 corners.
template <class Code, class Corner>
SATBOX_FORMULA Code lbpCode(Corner corner) {
  const auto block = [&](int column, int row) {
    return Code((corner(column + 1, row + 1) - corner(column, row + 1)) -
                (corner(column + 1, row) - corner(column, row)));
  };
  const Code centre = block(1, 1);
  const auto bit = [&](int column, int row, int32_t value) {
    return block(column, row) >= centre ? Code{} + value : Code{};
  };
  return bit(0, 0, 128) | bit(1, 0, 64) | bit(2, 0, 32) | bit(2, 1, 16) | bit(2, 2, 8) | bit(1, 2, 4) |
         bit(0, 2, 2) | bit(0, 1, 1);
}

SATBOX_FORMULA bool isInSubset(const Split& split, int32_t code) {
  return split.subset[code >> 5] >> (code & 31) & 1;
}

// One window, on tables that start at its top left corner.
struct CascadeWindow {
  Table<uint32_t> upright, turned;
  bool isLbp;
  float factor;

  SATBOX_FORMULA bool goesLeft(const CascadeNode& node) const {
    const CascadeFeature& feature = node.feature;
    if (isLbp) {
      const Rect block = feature.rects[0];
      return isInSubset(node.split, lbpCode<int32_t>([&](int column, int row) {
                          return upright.at(block.x + column * block.width, block.y + row * block.height);
                        }));
    }
    const float value = haarFeatureValue(node.split, factor, [&](int index) {
      const Rect rect = feature.rects[index];
      return float(int32_t(feature.tilted ? turned.tiltedSum(rect) : upright.sum(rect)));
    });
    return value < node.split.threshold;
  }

  SATBOX_FORMULA float leafOf(const CascadeNode* nodes, int32_t root) const {
    for (const CascadeNode* node = nodes + root;;) {
      const int side = goesLeft(*node) ? 0 : 1;
      if (node->split.children[side] == 0) return node->split.leaves[side];
      node = nodes + node->split.children[side];
    }
  }

  SATBOX_FORMULA bool passes(const Stage& stage, const CascadeNode* nodes) const {
    double total = 0;
    for (int32_t root = stage.firstNode; root < stage.endNode; root = nodes[root].split.treeEnd) {
      total += leafOf(nodes, root);
    }
    return total >= stage.threshold;
  }
};

}  // namespace satbox
