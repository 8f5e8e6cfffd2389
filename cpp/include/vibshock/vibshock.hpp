// The whole public interface.
#pragma once

#include "vibshock/accumulator.hpp"
#include "vibshock/build_info.hpp"
#include "vibshock/filter.hpp"
#include "vibshock/metrics.hpp"
