#pragma once

#include <napi.h>

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/types.h"
#include "host/pages.h"

namespace satbox {

// The memory that a job uses in place, kept alive until it ends.
class Pins {
 public:
  void add(const Napi::Value& buffer, const char* name);

  // Call it once the job is read: a getter that ran after an array was read may have detached it.
  void requireAttached() const;

  // For a job that outlives the present call from JavaScript.
  void holdBeyondCall();

 private:
  std::vector<Napi::Value> buffers_;  // Handles, which end with the call.
  std::vector<Napi::Reference<Napi::Value>> held_;
  std::vector<std::shared_ptr<void>> memory_;
};

// Throws a Failure that says what a job's field must be.
void require(bool condition, std::string_view name, std::string_view mustBe);

// Reads the properties of an untrusted object, checking each one's type and range.
class Fields {
 public:
  Fields(const Napi::Value& object, const char* name, Pins& pins);

  Napi::Value raw(const char* name) const { return object_.Get(name); }
  bool has(const char* name) const { return !object_.Get(name).IsUndefined(); }
  Fields object(const char* name) const { return {object_.Get(name), name, pins_}; }
  std::vector<Fields> objects(const char* name, size_t most) const;

  bool flag(const char* name) const;
  int64_t integer(const char* name, int64_t least, int64_t most) const;
  double number(const char* name, double least, double most) const;
  std::string text(const char* name) const;

  // `spellings` are in the enum's order.
  template <class Enum>
  Enum choice(const char* name, std::initializer_list<std::string_view> spellings) const {
    return static_cast<Enum>(indexIn(name, spellings));
  }

  // Used in place.
  Array array(const char* name) const;
  Array array(const char* name, Dtype dtype, size_t length) const;
  // Empty if it is undefined.
  Array optionalArray(const char* name, Dtype dtype, size_t length) const;

  // A private copy, with several elements to an item where Item is a struct.
  template <class Item>
  std::vector<Item> copy(const char* name, Dtype dtype) const {
    const Array source = array(name);
    require(source.dtype == dtype && source.bytes() % sizeof(Item) == 0, name,
            "whole items of the right type");
    const size_t count = source.bytes() / sizeof(Item);
    std::vector<Item> items;
    items.reserve(count);
    preferHugePages(items.data(), source.bytes());
    items.assign(source.as<Item>(), source.as<Item>() + count);
    return items;
  }

 private:
  Array arrayOf(const Napi::Value& value, const char* name) const;
  size_t indexIn(const char* name, std::initializer_list<std::string_view> spellings) const;

  Napi::Object object_;
  Pins& pins_;
};

}  // namespace satbox
