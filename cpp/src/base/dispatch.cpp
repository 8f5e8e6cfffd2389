#include "base/dispatch.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/threads.hpp"
#include "vibshock/build_info.hpp"

#if defined(VIBSHOCK_X86) && defined(_MSC_VER)
#include <immintrin.h>
#include <intrin.h>
#endif

namespace vibshock {
namespace detail {
namespace {

std::vector<const Kernels*> available_kernels() {
  std::vector<const Kernels*> available = {&baseline_kernels};
#ifdef VIBSHOCK_X86
#ifdef _MSC_VER
  int basic[4], extended[4];
  __cpuid(basic, 1);
  __cpuidex(extended, 7, 0);
  const auto saved_registers = (basic[2] & (1 << 27)) != 0 ? _xgetbv(0) : 0;
  const bool avx2 = (saved_registers & 0x6) == 0x6 && (basic[2] & (1 << 12)) != 0 &&
                    (extended[1] & (1 << 5)) != 0;
  // /arch:AVX512 may use the F, DQ, CD, BW and VL subsets.
  const bool avx512 = (saved_registers & 0xE6) == 0xE6 &&
                      (static_cast<unsigned>(extended[1]) & 0xD0030000U) == 0xD0030000U;
#else
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
#endif
  if (avx2) available.push_back(&avx2_kernels);
  if (avx2 && avx512) available.push_back(&avx512_kernels);
#endif
  return available;
}

const Kernels* choose_kernels() {
  const char* variable = std::getenv("VIBSHOCK_SIMD");  // NOLINT(concurrency-mt-unsafe)
  const std::string cap = variable != nullptr ? variable : "";
  if (!cap.empty() && cap != "baseline" && cap != "avx2" && cap != "avx512") {
    throw std::invalid_argument("VIBSHOCK_SIMD must be baseline, avx2 or avx512, got '" + cap +
                                "'");
  }
  const auto available = available_kernels();
  for (const Kernels* candidate : available) {
    if (cap == candidate->name) return candidate;
  }
  return available.back();
}

}  // namespace

const Kernels& kernels() {
  static const Kernels* const chosen = choose_kernels();
  return *chosen;
}

}  // namespace detail

BuildInfo build_info() {
  BuildInfo info{VIBSHOCK_VERSION,
                 VIBSHOCK_COMPILER,
                 detail::kernels().name,
                 {},
                 static_cast<int>(detail::thread_count({}))};
  for (const auto* available : detail::available_kernels()) {
    info.simd_available.emplace_back(available->name);
  }
  return info;
}

}  // namespace vibshock
