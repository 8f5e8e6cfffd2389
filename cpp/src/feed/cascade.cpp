#include "feed/cascade.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

#include "base/block.hpp"
#include "base/dispatch.hpp"
#include "base/float_mode.hpp"

namespace vibshock::detail {
namespace {

constexpr std::size_t most_sections = 64;
/// Samples are absorbed in pieces whose weights stay in the L1 cache.
constexpr std::size_t piece_bit = 9, piece_size = std::size_t{1} << piece_bit;

double step(const DeltaSection& section, double x, double* state) {
  const double y = section.b0 * x + state[0];
  state[0] += section.b1 * x - section.a1 * y + state[1];
  state[1] += section.b2 * x - section.a2 * y;
  return y;
}

/// Returns the gain that was taken out of the numerator.
double prepare(const Section& given, std::size_t number, DeltaSection& section) {
  const auto refuse = [&](const char* fault) {
    throw std::invalid_argument("section " + std::to_string(number) + " of the filter " + fault);
  };
  Section normal = given;
  for (double& coefficient : normal) {
    coefficient /= given[3];
    if (!std::isfinite(coefficient)) refuse("needs finite coefficients and a0 other than 0");
  }
  const auto [b0, b1, b2, a0, a1, a2] = normal;
  if (!(std::abs(a2) < 1 && a0 + a1 + a2 > 0 && a0 - a1 + a2 > 0)) {
    refuse("is unstable: its poles must lie inside the unit circle");
  }
  // With z = 1 + d. These sums are exact for the poles and zeros near 1, which need it.
  const double gain = std::abs(b0) > 1e-6 * (std::abs(b1) + std::abs(b2)) ? b0 : 1;
  section.b0 = b0 / gain;
  section.b1 = (2 * b0 + b1) / gain;
  section.b2 = (b0 + b1 + b2) / gain;
  section.a1 = 2 + a1;
  section.a2 = 1 + a1 + a2;

  double from_impulse[2] = {0, 0}, from_first[2] = {1, 0}, from_second[2] = {0, 1};
  for (std::size_t j = 0; j <= DeltaSection::longest_segment; ++j) {
    const double transition[] = {from_first[0], from_second[0], from_first[1], from_second[1]};
    std::ranges::copy(transition, section.transition[j]);
    step(section, 0, from_first);
    step(section, 0, from_second);
    step(section, j == 0 ? 1 : 0, from_impulse);
    if (j < DeltaSection::longest_segment) std::ranges::copy(from_impulse, section.impulse[j]);
  }
  return gain;
}

bool has_vanished(const std::vector<double>& matrix) {
  return std::ranges::all_of(matrix, [](double entry) { return entry == 0; });
}

}  // namespace

Cascade::Cascade(std::span<const Section> sections) : given_(sections.begin(), sections.end()) {
  if (sections.empty() || sections.size() > most_sections) {
    throw std::invalid_argument("a filter needs 1 to 64 sections, got " +
                                std::to_string(sections.size()));
  }
  const FloatMode mode(Underflow::flush);
  sections_.resize(sections.size());
  for (std::size_t s = 0; s < sections.size(); ++s) {
    gain_ *= prepare(sections[s], s + 1, sections_[s]);
  }

  const std::size_t size = state_size();
  Matrix one_step(size * size);
  for (std::size_t column = 0; column < size; ++column) {
    std::vector<double> state(size);
    state[column] = 1;
    advance(state, 0);
    for (std::size_t row = 0; row < size; ++row) one_step[row * size + column] = state[row];
  }
  transitions_ = {one_step};
  while (transitions_.size() < 63 && !has_vanished(transitions_.back())) {
    transitions_.push_back(product(transitions_.back(), transitions_.back()));
  }

  sample_weights_.resize(size * piece_size);
  std::vector<double> state(size);
  for (std::size_t age = 0; age < piece_size; ++age) {
    advance(state, age == 0 ? gain_ : 0);
    for (std::size_t row = 0; row < size; ++row) {
      sample_weights_[(row + 1) * piece_size - 1 - age] = state[row];
    }
  }
  memory_ = find_memory();
}

std::shared_ptr<const Cascade> Cascade::shared(std::span<const Section> sections) {
  thread_local std::array<std::shared_ptr<const Cascade>, 4> recent;
  for (const auto& known : recent) {
    if (known && std::ranges::equal(known->given_, sections)) return known;
  }
  auto made = std::make_shared<const Cascade>(sections);
  std::rotate(recent.begin(), recent.end() - 1, recent.end());
  return recent.front() = std::move(made);
}

bool Cascade::resembles(const Cascade& other) const {
  const auto is_near = [](double a, double b) { return std::abs(a - b) <= 1e-6 * std::abs(a); };
  return is_near(gain_, other.gain_) &&
         std::ranges::equal(sections_, other.sections_, [&](const auto& a, const auto& b) {
           return is_near(a.b0, b.b0) && is_near(a.b1, b.b1) && is_near(a.b2, b.b2) &&
                  is_near(a.a1, b.a1) && is_near(a.a2, b.a2);
         });
}

void Cascade::advance(std::vector<double>& state, double sample) const {
  for (std::size_t s = 0; s < sections_.size(); ++s) {
    sample = step(sections_[s], sample, &state[2 * s]);
  }
}

/// Over 2^bit samples. The last one leaves nothing, and so stands for all longer ones.
const Cascade::Matrix& Cascade::transition(std::size_t bit) const {
  return transitions_[std::min(bit, transitions_.size() - 1)];
}

double Cascade::dc_gain() const {
  double gain = gain_;
  for (const DeltaSection& section : sections_) gain *= section.b2 / section.a2;
  return gain;
}

Cascade::Matrix Cascade::product(const Matrix& a, const Matrix& b) const {
  const std::size_t size = state_size(), columns = b.size() / size;
  Matrix result(b.size());
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t column = 0; column < columns; ++column) {
        result[row * columns + column] += a[row * size + k] * b[k * columns + column];
      }
    }
  }
  return result;
}

void Cascade::decay(std::span<double> state, std::int64_t samples) const {
  const FloatMode mode(Underflow::flush);
  double next[2 * most_sections];
  for (std::size_t bit = 0; samples != 0; ++bit, samples /= 2) {
    if (samples % 2 == 0) continue;
    for (std::size_t row = 0; row < state.size(); ++row) {
      next[row] =
          std::inner_product(state.begin(), state.end(), &transition(bit)[row * state.size()], 0.0);
    }
    std::copy_n(next, state.size(), state.begin());
  }
}

void Cascade::absorb(std::span<double> state, const Block& block, double level) const {
  const Matrix& over_piece = transition(piece_bit);
  const std::size_t size = state_size();
  for (std::size_t start = 0; start < block.size; start += piece_size) {
    Block piece = part_of(block, start, std::min(piece_size, block.size - start));
    piece.ahead = block.ahead + start / 8 * block.ahead_step;
    piece.ahead_step = block.ahead_step;
    double next[2 * most_sections];
    kernels().dot_products(piece, level, &sample_weights_[piece_size - piece.size], piece_size,
                           sections_.size(), next);
    const bool is_whole = piece.size == piece_size;
    if (!is_whole) decay(state, static_cast<std::int64_t>(piece.size));
    for (std::size_t row = 0; row < size; ++row) {
      next[row] +=
          is_whole ? std::inner_product(state.begin(), state.end(), &over_piece[row * size], 0.0)
                   : state[row];
    }
    std::copy_n(next, size, state.begin());
  }
}

std::int64_t Cascade::find_memory() const {
  constexpr std::size_t block_bit = 11;
  static_assert(block_size == 1U << block_bit);
  const Matrix& over_block = transition(block_bit);
  // States differ in scale, so each entry is judged against its own greatest size.
  Matrix greatest(over_block.size());
  for (const Matrix& matrix : transitions_) {
    std::ranges::transform(matrix, greatest, greatest.begin(), [](double entry, double most) {
      return std::max(std::abs(entry), most);
    });
  }
  const auto is_negligible = [](double entry, double most) {
    return std::abs(entry) <= 1e-12 * most;
  };
  // Block by block at first, and then in steps that double, so that a slow filter costs no more.
  std::int64_t samples = block_size;
  std::size_t bit = block_bit;
  for (Matrix left = over_block; bit < 54 && !std::ranges::equal(left, greatest, is_negligible);) {
    if (samples >> bit == 128) ++bit;
    left = product(left, transition(bit));
    samples += std::int64_t{1} << bit;
  }
  return samples;
}

}  // namespace vibshock::detail
