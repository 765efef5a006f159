#pragma once

#include <napi.h>

#include <exception>

#include "host/failure.h"

namespace satbox {

// Any C++ exception as a JavaScript error with a `code`.
inline Napi::Error toJavaScript(Napi::Env env, const std::exception_ptr& thrown) {
  const auto coded = [env](const char* code, const char* message) {
    const Napi::Error error = Napi::Error::New(env, message);
    error.Value().DefineProperty(
        Napi::PropertyDescriptor::Value("code", Napi::String::New(env, code), napi_default_jsproperty));
    return error;
  };
  try {
    std::rethrow_exception(thrown);
  } catch (const Napi::Error& error) {
    return error;
  } catch (const Failure& failure) {
    return coded(failure.code, failure.what());
  } catch (const std::bad_alloc&) {
    return coded("out-of-memory", "Out of memory.");
  } catch (const std::exception& error) {
    return coded("internal", error.what());
  }
}

// Wraps whatever JavaScript calls: an exception that escaped it would end the process.
template <class Body>
auto guarded(Napi::Env env, Body&& body) {
  try {
    return body();
  } catch (...) {
    throw toJavaScript(env, std::current_exception());
  }
}

}  // namespace satbox
