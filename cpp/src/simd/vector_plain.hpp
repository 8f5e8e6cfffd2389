// The vector type as a plain array, for compilers without vector extensions (MSVC).
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace vibshock::detail {
namespace {

template <class T>
struct Vec {
  static constexpr std::size_t size = VIBSHOCK_VECTOR_BYTES / sizeof(T);
  T lane[size];
  T& operator[](std::size_t i) { return lane[i]; }
  T operator[](std::size_t i) const { return lane[i]; }
};

template <class T>
using MaskLane = std::conditional_t<sizeof(T) == 2, std::int16_t,
                                    std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>>;

#define VIBSHOCK_LANEWISE(Result, op, Right, expression) \
  template <class T>                                     \
  Vec<Result> operator op(Vec<T> a, Right b) {           \
    Vec<Result> result;                                  \
    for (std::size_t i = 0; i < Vec<T>::size; ++i) {     \
      result[i] = static_cast<Result>(expression);       \
    }                                                    \
    return result;                                       \
  }

VIBSHOCK_LANEWISE(T, +, Vec<T>, a[i] + b[i])
VIBSHOCK_LANEWISE(T, -, Vec<T>, a[i] - b[i])
VIBSHOCK_LANEWISE(T, *, Vec<T>, a[i] * b[i])
VIBSHOCK_LANEWISE(T, /, Vec<T>, a[i] / b[i])
VIBSHOCK_LANEWISE(T, &, Vec<T>, a[i] & b[i])
VIBSHOCK_LANEWISE(T, |, Vec<T>, a[i] | b[i])
VIBSHOCK_LANEWISE(T, ^, Vec<T>, a[i] ^ b[i])
VIBSHOCK_LANEWISE(T, <<, int, a[i] << b)
VIBSHOCK_LANEWISE(T, >>, int, a[i] >> b)
VIBSHOCK_LANEWISE(MaskLane<T>, <, Vec<T>, a[i] < b[i] ? -1 : 0)
VIBSHOCK_LANEWISE(MaskLane<T>, <=, Vec<T>, a[i] <= b[i] ? -1 : 0)

#undef VIBSHOCK_LANEWISE

}  // namespace
}  // namespace vibshock::detail
