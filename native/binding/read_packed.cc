// Regions asked for in one array. Reading a job's twenty properties costs several times its look-ups.
#include <cstring>
#include <span>

#include "binding/read_job.h"

namespace satbox {
namespace {

struct PackedHead {
  int32_t width, height, channels, isDeep, rectCount;
};

template <class Element>
std::span<Element> elementsOf(const Napi::Value& value, napi_typedarray_type type, const char* name) {
  require(value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == type, name,
          "a typed array of its type");
  auto array = value.As<Napi::TypedArrayOf<Element>>();
  return {array.Data(), array.ElementLength()};
}

}  // namespace

RegionsJob readPackedRegions(const Napi::Value& query, const Napi::Value& results) {
  const auto numbers = std::as_bytes(elementsOf<int32_t>(query, napi_int32_array, "query"));
  PackedHead head;
  require(numbers.size() >= sizeof head, "query", "as long as its head");
  std::memcpy(&head, numbers.data(), sizeof head);
  const Size size{head.width, head.height};
  require(size.width > 0 && size.height > 0 && head.channels >= 1 && head.channels <= kMostChannels, "query",
          "of an image");
  require(head.rectCount >= 1 && size_t(head.rectCount) <= (numbers.size() - sizeof head) / sizeof(Rect),
          "query", "as long as its rectangles");

  std::vector<Rect> rects(head.rectCount);
  std::memcpy(rects.data(), numbers.data() + sizeof head, rects.size() * sizeof(Rect));
  requireInside(rects, size);
  const int64_t largestArea = largestAreaOf(rects);

  const std::span<double> values = elementsOf<double>(results, napi_float64_array, "results");
  const size_t length = rects.size() * head.channels;
  require(values.size() >= 4 * length, "results", "four values long for each rectangle and channel");
  const auto column = [&](int index, Dtype dtype) {
    return Array{values.data() + index * length, length, dtype};
  };
  // With no samples, the job can only look up.
  const Image image{
      nullptr, head.isDeep ? Dtype::uint16 : Dtype::uint8, size.width, size.height, head.channels, {}};
  return {image,
          false,
          std::move(rects),
          largestArea,
          {column(0, Dtype::uint64), column(1, Dtype::uint64), column(2, Dtype::float64),
           column(3, Dtype::float64)}};
}

}  // namespace satbox
