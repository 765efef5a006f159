// An addon of its own, linked against the simulated engine's, so that the engine's exports stay as they are.
#include <node_api.h>

#include "control/command.h"

namespace {

napi_value command(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value argument, answer = nullptr;
  char text[4096];
  if (napi_get_cb_info(env, info, &count, &argument, nullptr, nullptr) != napi_ok ||
      napi_get_value_string_utf8(env, argument, text, sizeof text, nullptr) != napi_ok) {
    napi_throw_type_error(env, nullptr, "A command is a string.");
    return nullptr;
  }
  napi_create_string_utf8(env, simtCommand(text), NAPI_AUTO_LENGTH, &answer);
  return answer;
}

}  // namespace

NAPI_MODULE_INIT() {
  return napi_create_function(env, "command", NAPI_AUTO_LENGTH, command, nullptr, &exports) == napi_ok
             ? exports
             : nullptr;
}
