// A small test runner, so that the tests build wherever the library does.
#pragma once

#include <string>

/// Defines a test. The program runs those of the group that its argument names.
#define TEST(group, name)                                                              \
  static void group##_##name();                                                        \
  static const bool group##_##name##_added = add_test(#group, #name, &group##_##name); \
  static void group##_##name()

#define HERE \
  Place { __FILE__, __LINE__ }
#define CHECK(condition) check(condition, #condition, HERE)
#define CHECK_NEAR(actual, expected, tolerance) \
  check_near(actual, expected, tolerance, #actual, HERE)
#define CHECK_THROWS(Error, statement) CHECK(throws<Error>([&] { statement; }))

struct Place {
  const char* file;
  int line;
};

bool add_test(const char* group, const char* name, void (*run)()) noexcept;

/// Names the case at hand, for the report of a failure.
void describe(std::string text);

void check(bool holds, const char* text, Place place);

/// The tolerance is absolute. NaN matches NaN.
void check_near(double actual, double expected, double tolerance, const char* text, Place place);

template <class Error>
bool throws(auto run) {
  try {
    run();
  } catch (const Error&) {
    return true;
  }
  return false;
}
