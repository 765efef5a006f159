#include "binding/fields.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "binding/backing_store.h"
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

Array shaped(const Array& array, const char* name, Dtype dtype, size_t length) {
  require(array.dtype == dtype, name, "of the element type that the job calls for");
  if (array.length != length) require(false, name, std::to_string(length) + " elements long");
  return array;
}

}  // namespace

void require(bool condition, std::string_view name, std::string_view mustBe) {
  if (!condition) throw Failure("invalid-job", std::string(name) + " must be " + std::string(mustBe) + ".");
}

void Pins::add(const Napi::Value& buffer, const char* name) {
  auto [memory, isResizable] = backingStoreOf(buffer);
  // A resizable buffer could shrink under the workers.
  require(!isResizable, name, "in a buffer of fixed size");
  buffers_.push_back(buffer);
  memory_.push_back(std::move(memory));
}

void Pins::requireAttached() const {
  for (const Napi::Value& buffer : buffers_)
    require(!buffer.IsArrayBuffer() || !buffer.As<Napi::ArrayBuffer>().IsDetached(), "An array", "attached");
}

void Pins::holdBeyondCall() {
  for (const Napi::Value& buffer : std::exchange(buffers_, {})) held_.push_back(Napi::Persistent(buffer));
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

double Fields::number(const char* name, double least, double most) const {
  const Napi::Value value = object_.Get(name);
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : NAN;
  require(number >= least && number <= most, name, "a number within its range");
  return number;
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

Array Fields::arrayOf(const Napi::Value& value, const char* name) const {
  require(value.IsTypedArray(), name, "a typed array");
  napi_typedarray_type type;
  napi_value buffer;
  Array array;
  if (napi_get_typedarray_info(value.Env(), value, &type, &array.length, &array.data, &buffer, nullptr) !=
      napi_ok) {
    throw Napi::Error::New(value.Env());
  }
  const std::optional<Dtype> dtype = dtypeOf(type);
  require(dtype.has_value(), name, "of a supported element type");
  array.dtype = *dtype;
  pins_.add({value.Env(), buffer}, name);
  return array;
}

Array Fields::array(const char* name) const { return arrayOf(object_.Get(name), name); }

Array Fields::array(const char* name, Dtype dtype, size_t length) const {
  return shaped(array(name), name, dtype, length);
}

Array Fields::optionalArray(const char* name, Dtype dtype, size_t length) const {
  const Napi::Value value = object_.Get(name);
  return value.IsUndefined() ? Array{} : shaped(arrayOf(value, name), name, dtype, length);
}

}  // namespace satbox
