// The instrumentation also turns the host code's own atomics into calls. They only have to work.
#include <cstdint>

#define SIMT_FETCH(bits, name)                                                                       \
  uint##bits##_t __tsan_atomic##bits##_##name(volatile void* address, uint##bits##_t value, int) {   \
    return __atomic_##name(static_cast<volatile uint##bits##_t*>(address), value, __ATOMIC_SEQ_CST); \
  }

#define SIMT_COMPARE(bits, strength)                                                             \
  bool __tsan_atomic##bits##_compare_exchange_##strength(volatile void* address, void* expected, \
                                                         uint##bits##_t value, int, int) {       \
    return __atomic_compare_exchange_n(static_cast<volatile uint##bits##_t*>(address),           \
                                       static_cast<uint##bits##_t*>(expected), value, false,     \
                                       __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);                      \
  }

#define SIMT_HOST_ATOMICS(bits)                                                                          \
  uint##bits##_t __tsan_atomic##bits##_load(const volatile void* address, int) {                         \
    return __atomic_load_n(static_cast<const volatile uint##bits##_t*>(address), __ATOMIC_SEQ_CST);      \
  }                                                                                                      \
  uint##bits##_t __tsan_atomic##bits##_exchange(volatile void* address, uint##bits##_t value, int) {     \
    return __atomic_exchange_n(static_cast<volatile uint##bits##_t*>(address), value, __ATOMIC_SEQ_CST); \
  }                                                                                                      \
  void __tsan_atomic##bits##_store(volatile void* address, uint##bits##_t value, int order) {            \
    __tsan_atomic##bits##_exchange(address, value, order);                                               \
  }                                                                                                      \
  SIMT_FETCH(bits, fetch_add)                                                                            \
  SIMT_FETCH(bits, fetch_sub)                                                                            \
  SIMT_FETCH(bits, fetch_and)                                                                            \
  SIMT_FETCH(bits, fetch_or)                                                                             \
  SIMT_COMPARE(bits, strong)                                                                             \
  SIMT_COMPARE(bits, weak)

extern "C" {

SIMT_HOST_ATOMICS(8)
SIMT_HOST_ATOMICS(16)
SIMT_HOST_ATOMICS(32)
SIMT_HOST_ATOMICS(64)

void __tsan_atomic_thread_fence(int) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }

}  // extern "C"
