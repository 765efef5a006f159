// Comes first in all simulated code. The C library is not instrumented, so its copies are sent through
// the simulator.
#pragma once

extern "C" {
void* memcpy(void*, const void*, __SIZE_TYPE__) noexcept asm("simtMemmove");
void* memmove(void*, const void*, __SIZE_TYPE__) noexcept asm("simtMemmove");
void* memset(void*, int, __SIZE_TYPE__) noexcept asm("simtMemset");
}
