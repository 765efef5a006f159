#pragma once

#include <cstddef>

#ifndef __x86_64__
#include <ucontext.h>
#endif

namespace simt {

#ifdef __x86_64__

extern "C" void simtSwitchStacks(void** save, void* resume);

// The C library's own switch makes a system call, and a warp scan switches five times per value.
class Fiber {
 public:
  // `entry` never returns.
  void prepare(char* stack, size_t bytes, void (*entry)()) {
    constexpr int kSavedRegisters = 6;
    void** top = reinterpret_cast<void**>(stack + bytes);
    top[-1] = nullptr;
    top[-2] = reinterpret_cast<void*>(entry);
    stackPointer_ = top - 2 - kSavedRegisters;
  }

  void switchTo(Fiber& next) { simtSwitchStacks(&stackPointer_, next.stackPointer_); }

 private:
  void* stackPointer_;
};

#else

class Fiber {
 public:
  void prepare(char* stack, size_t bytes, void (*entry)()) {
    getcontext(&context_);
    context_.uc_stack.ss_sp = stack;
    context_.uc_stack.ss_size = bytes;
    makecontext(&context_, entry, 0);
  }

  void switchTo(Fiber& next) { swapcontext(&context_, &next.context_); }

 private:
  ucontext_t context_;
};

#endif

}  // namespace simt
