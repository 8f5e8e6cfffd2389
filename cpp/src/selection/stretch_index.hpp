// The stretches of one output. It tells which must be read for a bracket, and tallies the others.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "selection/stretch.hpp"

namespace vibshock::detail {

/// A place outside memory for kept magnitudes.
class SpillFile {
 public:
  SpillFile() = default;
  SpillFile(const SpillFile&) = delete;
  SpillFile& operator=(const SpillFile&) = delete;
  virtual ~SpillFile() = default;

  /// Returns where they lie, or nothing if it has no room.
  virtual std::optional<std::int64_t> put(std::span<const double> magnitudes) = 0;
  virtual void get(std::int64_t place, std::span<double> magnitudes) = 0;
};

class StretchIndex {
 public:
  /// It holds at most `capacity` magnitudes in memory.
  explicit StretchIndex(std::uint64_t capacity) : capacity_(capacity) {}

  void use(std::shared_ptr<SpillFile> spill_file) { spill_file_ = std::move(spill_file); }
  [[nodiscard]] bool has_spill_file() const { return spill_file_ != nullptr; }
  /// For the magnitudes of the next stretches that it is given.
  [[nodiscard]] std::uint64_t room() const {
    return has_spill_file() ? capacity_ : capacity_ - held_;
  }
  /// How many magnitudes it has been given, in memory or not.
  [[nodiscard]] std::uint64_t taken() const { return taken_; }

  /// Takes the next stretches of the first pass.
  void append(std::vector<Stretch> stretches);
  /// Takes the findings of a later pass.
  void renew(std::vector<Stretch> stretches);
  /// Frees the findings of stretches that are about to be read again.
  void forget(std::span<const Span> spans);
  void clear() { *this = StretchIndex(capacity_); }

  /// A level that the crossing is certain not to lie below.
  [[nodiscard]] double floor(const Energy& target) const;
  /// The samples in the stretches whose peak is at least that.
  [[nodiscard]] std::int64_t count_reaching(double level) const;
  [[nodiscard]] bool knows(const Bracket& bracket) const;
  /// Adds the stretches that must be read to tally the bracket.
  void list_unknown(const Bracket& bracket, std::vector<Span>& spans) const;
  /// Adds to a tally the stretches `among` that were not `read`. They must know its bracket.
  void complete(BracketTally& tally, const Span& among, std::span<const Span> read = {}) const;

 private:
  struct Entry {
    Stretch stretch;
    std::optional<std::int64_t> place;  // in the spill file
  };

  void take(Entry& entry, StretchFindings&& found);
  void drop(Entry& entry);
  [[nodiscard]] BracketTally tally_of(const Entry& entry, const Bracket& bracket) const;

  std::vector<Entry> entries_;
  std::shared_ptr<SpillFile> spill_file_;
  std::uint64_t capacity_, held_ = 0, taken_ = 0;
};

}  // namespace vibshock::detail
