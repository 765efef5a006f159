// The only way from JavaScript to an engine. A job that passes cannot reach outside its arrays.
#pragma once

#include "binding/fields.h"
#include "core/jobs.h"

namespace satbox {

constexpr int kMostPasses = 8;

Job readJob(const Fields& job);
RegionsJob readPackedRegions(const Napi::Value& query, const Napi::Value& results);

// Shared by the readers of each kind.
Image readImage(const Fields& image);
Image readInput(const Fields& job, const char* name = "image", const char* levelsName = "levels");
Border readBorder(const Fields& job);
bool readWeighted(const Fields& job, const Image& image);
Size readSize(const Fields& size, int32_t longestSide);
std::vector<Rect> readRectsInside(const Fields& job, Size bounds);
void requireInside(const std::vector<Rect>& rects, Size bounds);
int64_t largestAreaOf(const std::vector<Rect>& rects);
bool isInside(int64_t x, int64_t y, int64_t width, int64_t height, Size bounds);
void requireInWindow(const Rect& feature, bool isTilted, Size window);

Job readMapBlur(const Fields& job);
Job readRedact(const Fields& job);
Job readThreshold(const Fields& job);
Job readDither(const Fields& job);
Job readLocalStats(const Fields& job);
Job readGuided(const Fields& job);

Job readHaarGrids(const Fields& job);
Job readHaarFeatures(const Fields& job);
Job readHaarResponses(const Fields& job);
Job readDetect(const Fields& job);

Job readSurvey(const Fields& chore);
Job readGather(const Fields& chore);
Job readStretch(const Fields& chore);
Job readPrint(const Fields& chore);

}  // namespace satbox
