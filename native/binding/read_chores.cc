#include "binding/read_job.h"

namespace satbox {
namespace {

constexpr int64_t kLargestOffset = int64_t{1} << 53;

Array readBytes(const Fields& chore, const char* name) {
  const Array bytes = chore.array(name);
  require(bytes.dtype == Dtype::uint8, name, "a Uint8Array");
  return bytes;
}

int64_t storedBytes(StoredType type) {
  constexpr int64_t kBytes[] = {1, 1, 2, 4, 8, 1, 2, 4, 8, 2, 4, 8};
  return kBytes[static_cast<int>(type)];
}

bool canBeGatheredAs(StoredType stored, Dtype output) {
  if (output == Dtype::uint8) return stored == StoredType::uint8 || stored == StoredType::boolean;
  if (output == Dtype::uint16) return stored == StoredType::uint16;
  return output == Dtype::float64 || stored == StoredType::float32;
}

}  // namespace

Job readSurvey(const Fields& chore) {
  const Image image = readImage(chore.object("image"));
  require(isFloat(image.dtype), "image", "of floats");
  return SurveyChore{image,
                     chore.array("output", Dtype::float64, sizeof(Levels) / sizeof(double)).as<Levels>()};
}

Job readGather(const Fields& chore) {
  const Array source = readBytes(chore, "source");
  const auto type =
      chore.choice<StoredType>("storedType", {"bool", "uint8", "uint16", "uint32", "uint64", "int8", "int16",
                                              "int32", "int64", "float16", "float32", "float64"});
  const Image output = readImage(chore.object("output"));
  require(canBeGatheredAs(type, output.dtype), "output", "float64 or of the stored type");

  const int64_t offset = chore.integer("offset", 0, kLargestOffset);
  __int128 lowest = offset, highest = offset + storedBytes(type);
  const auto readStride = [&](const char* name, int32_t count) {
    const int64_t stride = chore.integer(name, -kLargestOffset, kLargestOffset);
    (stride < 0 ? lowest : highest) += __int128{stride} * (count - 1);
    return stride;
  };
  const int64_t rowStride = readStride("rowStride", output.height);
  const int64_t columnStride = readStride("columnStride", output.width);
  const int64_t channelStride = readStride("channelStride", output.channels);
  require(lowest >= 0 && highest <= source.length, "Every sample", "inside the source");

  return GatherChore{source.as<uint8_t>() + offset,
                     type,
                     chore.flag("bigEndian"),
                     rowStride,
                     columnStride,
                     channelStride,
                     output.size(),
                     output.channels,
                     {const_cast<void*>(output.data), output.length(), output.dtype}};
}

Job readStretch(const Fields& chore) {
  const Array values = chore.array("values");
  return StretchChore{values, chore.array("output", Dtype::uint8, values.length)};
}

Job readPrint(const Fields& chore) {
  const PrintChore read{chore.array("values"), readBytes(chore, "output")};
  require(read.output.length >= read.values.length * kMostBytesPerPrintedNumber, "output", "long enough");
  return read;
}

}  // namespace satbox
