// From the public options to a job.
#pragma once

#include <cstddef>

#include "runs/in_memory.hpp"

namespace vibshock::detail {

/// Refuses gains that do not suit that many channels.
Job job_for_channels(const Options& options, std::size_t channels);

}  // namespace vibshock::detail
