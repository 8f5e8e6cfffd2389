// Sets the thread's floating-point mode for a scope, and leaves it as it was found.
#pragma once

#include <cstdint>

#if defined(__SSE2__) || defined(_M_X64)
#include <xmmintrin.h>
#define VIBSHOCK_HAS_MXCSR
#endif

namespace vibshock::detail {

enum class Underflow : std::uint8_t {
  gradual,
  // For work on samples: x86 processors can be a hundred times slower on subnormal results.
  // Subnormal input is still read exactly.
  flush,
};

class FloatMode {
 public:
  explicit FloatMode(Underflow underflow) : saved_(get()) {
    set(underflow == Underflow::flush ? flushing : standard);
  }
  FloatMode(const FloatMode&) = delete;
  FloatMode& operator=(const FloatMode&) = delete;
  ~FloatMode() { set(saved_); }

 private:
#ifdef VIBSHOCK_HAS_MXCSR
  using Register = unsigned;
  static constexpr Register standard = 0x1F80, flushing = 0x9F80;
  static Register get() { return _mm_getcsr(); }
  static void set(Register value) { _mm_setcsr(value); }
#elif defined(__aarch64__) && defined(__GNUC__)
  // Subnormals are at full speed here, and flushing would take the input too.
  using Register = std::uint64_t;
  static constexpr Register standard = 0, flushing = 0;
  static Register get() {
    Register value = 0;
    asm volatile("mrs %0, fpcr" : "=r"(value));
    return value;
  }
  static void set(Register value) { asm volatile("msr fpcr, %0" : : "r"(value) : "memory"); }
#else
  using Register = int;
  static constexpr Register standard = 0, flushing = 0;
  static Register get() { return 0; }
  static void set(Register) {}
#endif
  Register saved_;
};

}  // namespace vibshock::detail
