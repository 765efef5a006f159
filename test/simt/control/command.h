#pragma once

// Takes a verb and its fields, such as "configure&schedule=reverse&seed=7", and answers in JSON: {"error": …}
// if it is wrong. The answer lasts until the thread's next command.
extern "C" __attribute__((visibility("default"))) const char* simtCommand(const char* command);
