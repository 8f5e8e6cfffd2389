// What was built and what is in use, for bug reports.
#pragma once

#include <string>
#include <vector>

namespace vibshock {

struct BuildInfo {
  std::string version;
  std::string compiler;
  std::string simd;                         // "baseline", "avx2" or "avx512"; VIBSHOCK_SIMD caps it
  std::vector<std::string> simd_available;  // those that this build can run on this processor
  int threads = 1;                          // the default
};

BuildInfo build_info();

}  // namespace vibshock
