// The whole public interface.
#pragma once

#include "vibshock/accumulator.hpp"
#include "vibshock/build_info.hpp"
#include "vibshock/dose.hpp"
#include "vibshock/exposure.hpp"
#include "vibshock/filter.hpp"
#include "vibshock/metrics.hpp"
#include "vibshock/weighting.hpp"
#include "vibshock/windows.hpp"
