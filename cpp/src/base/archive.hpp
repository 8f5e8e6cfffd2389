// Turns summaries into bytes and back. A type lists its members in `fields(archive)`.
// Numbers are little-endian; a vector is a 64-bit length and then its elements.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace vibshock::detail {

static_assert(std::endian::native == std::endian::little);

class Writer {
 public:
  static constexpr bool loading = false;

  void operator()(auto&... members) { (put(members), ...); }
  std::string bytes;

 private:
  template <class T>
  void put(T& value) {
    if constexpr (std::is_arithmetic_v<T>) {
      bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    } else {
      value.fields(*this);
    }
  }
  template <class T>
  void put(std::vector<T>& values) {
    std::uint64_t size = values.size();
    put(size);
    for (T& value : values) put(value);
  }
};

class Loader {
 public:
  static constexpr bool loading = true;

  explicit Loader(std::string_view bytes) : rest_(bytes) {}
  void operator()(auto&... members) { (get(members), ...); }
  void finish() const { require(rest_.empty()); }

  static void require(bool condition) {
    if (!condition) throw std::invalid_argument("the stored state is damaged");
  }

 private:
  template <class T>
  void get(T& value) {
    if constexpr (std::is_arithmetic_v<T>) {
      require(rest_.size() >= sizeof value);
      rest_.copy(reinterpret_cast<char*>(&value), sizeof value);
      rest_.remove_prefix(sizeof value);
    } else {
      value.fields(*this);
    }
  }
  template <class T>
  void get(std::vector<T>& values) {
    std::uint64_t size = 0;
    get(size);
    require(size <= rest_.size());
    values.resize(size);
    for (T& value : values) get(value);
  }

  std::string_view rest_;
};

/// Leaves `value` as it is; `fields` serves loading too, and so cannot be const.
template <class T>
std::string to_bytes(T& value) {
  Writer writer;
  writer(value);
  return std::move(writer.bytes);
}

template <class T>
void from_bytes(std::string_view bytes, T& value) {
  Loader loader(bytes);
  loader(value);
  loader.finish();
}

}  // namespace vibshock::detail
