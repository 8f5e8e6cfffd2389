#include "check.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

#include "vibshock/build_info.hpp"

namespace {

struct Test {
  std::string_view group;
  const char* name;
  void (*run)();
};

std::vector<Test>& tests() {
  static std::vector<Test> all;
  return all;
}

std::string description;

/// Not a standard exception, which a test might take for the library's.
struct Failure {
  Place place;
  std::string text;
};

bool passes(const Test& test) {
  description.clear();
  try {
    test.run();
    return true;
  } catch (const Failure& failure) {
    std::printf("%s:%d: %s\n", failure.place.file, failure.place.line, failure.text.c_str());
  } catch (const std::exception& error) {
    std::printf("unexpected exception: %s\n", error.what());
  }
  std::printf("FAILED %s (%s)\n", test.name, description.c_str());
  return false;
}

}  // namespace

bool add_test(const char* group, const char* name, void (*run)()) noexcept {
  tests().push_back({group, name, run});
  return true;
}

void describe(std::string text) { description = std::move(text); }

void check(bool holds, const char* text, Place place) {
  if (!holds) throw Failure{place, text};
}

void check_near(double actual, double expected, double tolerance, const char* text, Place place) {
  if (std::isnan(expected) ? std::isnan(actual) : std::abs(actual - expected) <= tolerance) return;
  char message[256];
  std::snprintf(message, sizeof message, "%s is %.17g, expected %.17g", text, actual, expected);
  throw Failure{place, message};
}

int main(int argc, char** argv) {
  const vibshock::BuildInfo info = vibshock::build_info();
  if (const char* wanted = std::getenv("VIBSHOCK_SIMD")) {  // NOLINT(concurrency-mt-unsafe)
    constexpr int skipped = 77;
    if (std::ranges::count(info.simd_available, wanted) == 0) return skipped;
    if (info.simd != wanted) return EXIT_FAILURE;
  }
  int passed = 0, failed = 0;
  for (const Test& test : tests()) {
    if (argc < 2 || test.group == argv[1]) ++(passes(test) ? passed : failed);
  }
  std::printf("%s: %d passed, %d failed\n", info.simd.c_str(), passed, failed);
  return passed > 0 && failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
