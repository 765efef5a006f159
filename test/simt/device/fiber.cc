#include "device/fiber.h"

#ifdef __x86_64__
asm(R"(
  .pushsection .text
  .globl simtSwitchStacks
  .hidden simtSwitchStacks
  .type simtSwitchStacks, @function
simtSwitchStacks:
  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
  mov %rsp, (%rdi)
  mov %rsi, %rsp
  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
  ret
  .size simtSwitchStacks, . - simtSwitchStacks
  .popsection
)");
#endif
