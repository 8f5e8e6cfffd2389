#include "selection/scan.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "selection/output_scan.hpp"

namespace vibshock::detail {
namespace {

class TallySink final : public Sink {
 public:
  TallySink(const Plan& plan, const Feed& feed, const Task& task, Tally& total,
            std::span<double> states)
      : layout_(plan.layout),
        task_(task),
        total_(total),
        states_(states),
        state_size_(feed.state().size()) {
    const bool may_omit = plan.request.omit_non_finite && feed.passes_gaps();
    scans_.reserve(task.outputs);
    for (std::size_t i = 0; i < task.outputs; ++i) {
      scans_.emplace_back(plan, task.first_output + i, task.frames, may_omit);
    }
  }

  bool add(std::size_t output, const Block& block, std::int64_t position, double* buffer) override {
    return scans_[output - task_.first_output].add(block, position, buffer);
  }

  /// A block that is cut into stretches must be in time order.
  [[nodiscard]] bool takes_any_order() const override {
    constexpr auto block = static_cast<std::int64_t>(block_size);
    return layout_.cell == 0 ||
           (layout_.grain() == block && (task_.position - layout_.whole.start) % block == 0);
  }

  void see_state(std::int64_t position, std::size_t first, std::span<const double> state) override {
    if (states_.empty() || (position - layout_.whole.start) % layout_.cell != 0) return;
    std::ranges::copy(state, &states_[layout_.cell_of(position) * state_size_ + first]);
  }

  void finish() override {
    for (OutputScan& scan : scans_) scan.finish();
  }

  void commit() override {
    for (std::size_t i = 0; i < scans_.size(); ++i) {
      total_.outputs[task_.first_output + i].merge(scans_[i].take());
    }
  }

 private:
  const Layout& layout_;
  Task task_;
  Tally& total_;
  std::span<double> states_;
  std::size_t state_size_;
  std::vector<OutputScan> scans_;
};

}  // namespace

bool is_wide(const Plan& plan) {
  return std::ranges::any_of(plan.probes, [](const std::vector<Probe>& own) {
    return !own.empty() && own.front().bracket.share > 0.5;
  });
}

void scan(const Plan& plan, Feed& feed, const Frames& frames, const Execution& execution,
          Tally& tally, std::span<double> states) {
  const bool serial = frames.count > task_frames && is_wide(plan);
  feed.run(frames, serial ? Execution{1, execution.poll} : execution, 1, [&](const Task& task) {
    return std::make_unique<TallySink>(plan, feed, task, tally, states);
  });
}

}  // namespace vibshock::detail
