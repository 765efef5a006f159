// Node-API can keep an ArrayBuffer alive but not its memory, which a transfer hands to another owner. Two
// methods of V8 close that gap. They are looked up by name, so that the build needs no V8 headers and the
// addon still loads in a runtime without them.
#pragma once

#include <dlfcn.h>
#include <napi.h>

#include <memory>

namespace satbox {

struct BackingStore {
  std::shared_ptr<void> memory;
  bool isResizable = false;
};

// Empty for a SharedArrayBuffer, which can neither move nor shrink.
inline BackingStore backingStoreOf([[maybe_unused]] const Napi::Value& buffer) {
  // A shared_ptr can cross only between code built on the same standard library as Node.
#if defined(__GLIBCXX__) || defined(__APPLE__)
  // A napi_value has the bits of the v8::Local that it stands for, which serve as `this`.
  static const auto get = reinterpret_cast<std::shared_ptr<void> (*)(napi_value)>(
      dlsym(RTLD_DEFAULT, "_ZN2v811ArrayBuffer15GetBackingStoreEv"));
  static const auto isResizable = reinterpret_cast<bool (*)(const void*)>(
      dlsym(RTLD_DEFAULT, "_ZNK2v812BackingStore27IsResizableByUserJavaScriptEv"));
  if (get && isResizable && buffer.IsArrayBuffer()) {
    const std::shared_ptr<void> memory = get(buffer);
    return {memory, memory && isResizable(memory.get())};
  }
#endif
  return {};
}

}  // namespace satbox
