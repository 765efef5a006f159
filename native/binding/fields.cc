#include "binding/fields.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "host/failure.h"

namespace satbox {
namespace {

std::optional<Dtype> dtypeOf(napi_typedarray_type type) {
  constexpr std::pair<napi_typedarray_type, Dtype> kTypes[] = {
      {napi_uint8_array, Dtype::uint8},     {napi_uint8_clamped_array, Dtype::uint8},
      {napi_uint16_array, Dtype::uint16},   {napi_uint32_array, Dtype::uint32},
      {napi_int32_array, Dtype::int32},     {napi_biguint64_array, Dtype::uint64},
      {napi_bigint64_array, Dtype::int64},  {napi_float32_array, Dtype::float32},
      {napi_float64_array, Dtype::float64},
  };
  for (const auto& [known, dtype] : kTypes) {
    if (known == type) return dtype;
  }
  return std::nullopt;
}

// Asks anew each time: Napi::TypedArray remembers the length that it first saw.
struct ArrayInfo {
  napi_typedarray_type type = napi_int8_array;
  size_t length = 0;
  void* data = nullptr;
  napi_value buffer = nullptr;

  explicit ArrayInfo(const Napi::Value& array) {
    const napi_status status =
        napi_get_typedarray_info(array.Env(), array, &type, &length, &data, &buffer, nullptr);
    if (status != napi_ok) throw Napi::Error::New(array.Env());
  }
};

}  // namespace

void require(bool condition, std::string_view name, std::string_view mustBe) {
  if (!condition) throw Failure("invalid-job", std::string(name) + " must be " + std::string(mustBe) + ".");
}

void Pins::add(const Napi::TypedArray& array) {
  arrays_.emplace_back(Napi::Persistent(array), array.ElementLength());
}

void Pins::requireIntact() const {
  for (const auto& [array, length] : arrays_) {
    require(ArrayInfo(array.Value()).length == length, "An array", "left attached while its job is read");
  }
}

Fields::Fields(const Napi::Value& object, const char* name, Pins& pins) : pins_(pins) {
  require(object.IsObject(), name, "an object");
  object_ = object.As<Napi::Object>();
}

std::vector<Fields> Fields::objects(const char* name, size_t most) const {
  const Napi::Value value = object_.Get(name);
  require(value.IsArray() && value.As<Napi::Array>().Length() <= most, name, "a short list");
  const auto list = value.As<Napi::Array>();
  std::vector<Fields> items;
  for (uint32_t index = 0, count = list.Length(); index < count; ++index) {
    items.emplace_back(list.Get(index), name, pins_);
  }
  return items;
}

bool Fields::flag(const char* name) const {
  const Napi::Value value = object_.Get(name);
  require(value.IsBoolean(), name, "a boolean");
  return value.As<Napi::Boolean>();
}

int64_t Fields::integer(const char* name, int64_t least, int64_t most) const {
  const Napi::Value value = object_.Get(name);
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : NAN;
  if (!(number >= double(least) && number <= double(most) && number == std::floor(number))) {
    require(false, name, "an integer from " + std::to_string(least) + " to " + std::to_string(most));
  }
  return int64_t(number);
}

std::string Fields::text(const char* name) const {
  const Napi::Value value = object_.Get(name);
  require(value.IsString(), name, "a string");
  return value.As<Napi::String>();
}

size_t Fields::indexIn(const char* name, std::initializer_list<std::string_view> spellings) const {
  const auto found = std::find(spellings.begin(), spellings.end(), text(name));
  require(found != spellings.end(), name, "one of the known values");
  return found - spellings.begin();
}

Array Fields::array(const char* name) const {
  const Napi::Value value = object_.Get(name);
  require(value.IsTypedArray(), name, "a typed array");
  // A resizable buffer could shrink under the workers.
  const Napi::Object buffer(value.Env(), ArrayInfo(value).buffer);
  require(!buffer.Get("resizable").ToBoolean(), name, "in a buffer of fixed size");
  const ArrayInfo info(value);
  const std::optional<Dtype> dtype = dtypeOf(info.type);
  require(dtype.has_value(), name, "of a supported element type");
  pins_.add(value.As<Napi::TypedArray>());
  return {info.data, info.length, *dtype};
}

Array Fields::array(const char* name, Dtype dtype, size_t length) const {
  const Array found = array(name);
  require(found.dtype == dtype, name, "of the element type that the job calls for");
  if (found.length != length) require(false, name, std::to_string(length) + " elements long");
  return found;
}

}  // namespace satbox
