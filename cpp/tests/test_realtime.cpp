// The single-threaded updates neither allocate nor lock. Locks are counted on Linux only.
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <new>

#include "check.hpp"
#include "signals.hpp"

using namespace vibshock;

namespace {

std::atomic<int> allocations, locks;

/// The address from malloc is kept in front of the aligned block.
void* allocate(std::size_t size, std::align_val_t wanted = std::align_val_t{16}) {
  ++allocations;
  const auto alignment = static_cast<std::size_t>(wanted);
  std::size_t room = size + alignment;
  void* whole = std::malloc(room + sizeof whole);
  if (whole == nullptr) throw std::bad_alloc();
  void* block = static_cast<void**>(whole) + 1;
  static_cast<void**>(std::align(alignment, size, block, room))[-1] = whole;
  return block;
}

void release(void* block) {
  if (block != nullptr) std::free(static_cast<void**>(block)[-1]);
}

int blocking_calls(auto run) {
  allocations = locks = 0;
  run();
  return allocations + locks;
}

/// Feeds blocks that pass the lead-in, change type and scale, and would be worth threads.
void check_updates(std::size_t channels, auto update) {
  Signal doubles = noise(threaded_length);
  const std::vector<std::int16_t> integers(20'000, 7);
  const std::vector<float> floats(20'000, 1e-30F);
  for (std::size_t i = 3000; i < 6000; ++i) doubles[i] *= 1e200;
  for (const Samples& block :
       {Samples(doubles.data(), 1), Samples(), Samples(floats.data(), 900),
        Samples(integers.data(), 5000, 3), Samples(floats), Samples(integers),
        Samples(doubles.data(), channels == 1 ? threaded_length : 9000)}) {
    const std::vector<Samples> views(channels, block);
    CHECK(blocking_calls([&] { update(views); }) == 0);
  }
}

}  // namespace

void* operator new(std::size_t size) { return allocate(size); }
void* operator new[](std::size_t size) { return allocate(size); }
void* operator new(std::size_t size, const std::nothrow_t&) noexcept { return allocate(size); }
void* operator new(std::size_t size, std::align_val_t to) { return allocate(size, to); }
void* operator new[](std::size_t size, std::align_val_t to) { return allocate(size, to); }
void operator delete(void* block) noexcept { release(block); }
void operator delete[](void* block) noexcept { release(block); }
void operator delete(void* block, std::size_t) noexcept { release(block); }
void operator delete[](void* block, std::size_t) noexcept { release(block); }
void operator delete(void* block, std::align_val_t) noexcept { release(block); }
void operator delete[](void* block, std::align_val_t) noexcept { release(block); }
void operator delete(void* block, std::size_t, std::align_val_t) noexcept { release(block); }
void operator delete[](void* block, std::size_t, std::align_val_t) noexcept { release(block); }

#ifdef WRAPS_LIBC
// NOLINTBEGIN(bugprone-reserved-identifier): the linker sets these names
extern "C" int __real_pthread_mutex_lock(void* mutex);
extern "C" int __wrap_pthread_mutex_lock(void* mutex) {
  ++locks;
  return __real_pthread_mutex_lock(mutex);
}
// NOLINTEND(bugprone-reserved-identifier)
#endif

TEST(realtime, the_counters_see_the_library) {
  const Signal samples = noise(threaded_length);
  blocking_calls([&] { analyze(samples, {}, {2, {}}); });
  CHECK(allocations > 0);
#ifdef WRAPS_LIBC
  CHECK(locks > 0);
#endif
}

TEST(realtime, the_accumulator_does_not_block) {
  for (const std::size_t channels : {1, 3, 11}) {
    for (unsigned choice = 0; choice < 16; ++choice) {
      describe(std::to_string(channels) + " channels, choice " + std::to_string(choice));
      Options options;
      options.vector = (choice & 1) != 0;
      options.k = (choice & 2) != 0 ? 2.7 : 2;
      if ((choice & 4) != 0) options.weighting = {band_pass(), (choice & 8) != 0 ? 3000 : 0};
      if ((choice & 12) == 8) options.nan_policy = NanPolicy::omit;
      Accumulator accumulator(options, channels);
      check_updates(channels, [&](std::span<const Samples> views) {
        channels == 1 ? accumulator.update(views[0]) : accumulator.update_channels(views);
      });
      CHECK(accumulator.result().metrics.samples > 50'000);
    }
  }
}

TEST(realtime, predicting_the_past_of_a_tone_does_not_block) {
  Options options;
  options.weighting = named_weighting("wh", 8000);
  Accumulator accumulator(options);
  Signal tone(2500);
  for (std::size_t i = 0; i < tone.size(); ++i) tone[i] = std::cos(double(i) / 16);
  CHECK(blocking_calls([&] { accumulator.update(tone); }) == 0);
  CHECK_NEAR(accumulator.result().metrics.peak, 0.202, 0.002);
}

TEST(realtime, leaving_samples_out_does_not_block) {
  Options options;
  options.nan_policy = NanPolicy::omit;
  Accumulator accumulator(options);
  const double samples[] = {1, std::nan(""), 2};
  CHECK(blocking_calls([&] { accumulator.update(samples); }) == 0);
  CHECK(accumulator.result().metrics.samples == 2);
}

TEST(realtime, the_filter_does_not_block) {
  SosFilter filter(band_pass(), 1);
  Signal output(threaded_length);
  check_updates(1, [&](std::span<const Samples> views) {
    filter.update(views[0], std::span(output).first(views[0].count));
  });
  CHECK(output.back() != 0);
}
