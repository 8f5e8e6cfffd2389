#include <algorithm>
#include <initializer_list>

#include "bindings.hpp"

namespace vibshock::bindings {
namespace {

double* put(double* row, std::initializer_list<double> values) {
  return std::ranges::copy(values, row).out;
}

constexpr std::size_t slot_columns = 4;
constexpr std::size_t scatter_columns = 2 + 2 * Layout::batches + slot_columns * Layout::slots;

/// The VSL's interval; the count and the share of the energy below the VSL, by batch; and the count
/// and the shares of the three power sums, by slot.
void write_scatter(const Request& request, const Outcome& found, double* row) {
  const Scatter& scatter = found.scatter;
  std::fill_n(row, scatter_columns, 0.0);
  row = put(row, {scatter.low * std::abs(found.gain), scatter.high * std::abs(found.gain)});
  double* slots = row + 2 * Layout::batches;
  for (const Scatter::Below& below : scatter.below)
    row = put(row, {real(below.count), below.share});
  for (const Slot& slot : scatter.slots) {
    const auto [energy, weight, weighted] = found.summary.shares_of(slot.summary, request.k);
    put(slots + slot_columns * static_cast<std::size_t>(slot.number),
        {real(slot.summary.count()), energy, weight, weighted});
  }
}

}  // namespace

double* write_row(const Metrics& m, double* row) {
  return put(row, {m.vsi_energy, m.vsl_energy, m.vsi_wms, m.vsl_wms, m.vsi_kurtosis, m.rms, m.rmq,
                   m.peak, m.crest_factor, m.mean, real(m.samples), real(m.n_low), real(m.n_high)});
}

Table metrics_table(const std::vector<Metrics>& rows) {
  Table table = new_table(rows.size(), metrics_columns);
  double* next = table.mutable_data();
  for (const Metrics& row : rows) next = write_row(row, next);
  return table;
}

Query::Query(const std::string& kind, const std::vector<double>& parameters, bool omit_non_finite) {
  if (kind == "metrics") {
    request_ = Request::for_metrics(parameters.at(0), parameters.at(1));
    if (parameters.size() > 2) request_.deviations = parameters[2];
    columns_ += metrics_columns + (request_.deviations > 0 ? scatter_columns : 0);
    write_ = [](const Request& request, const Outcome& found, double* row) {
      row = write_row(found.metrics(request), row);
      if (request.deviations > 0) write_scatter(request, found, row);
    };
  } else if (kind == "cumulative_energy") {
    request_ = Request::for_cumulative_energy(parameters.at(0));
    columns_ += 4;
    write_ = [](const Request&, const Outcome& found, double* row) {
      const CumulativeEnergy result = found.summary.cumulative_energy(found.crossing);
      put(row, {result.vsi, result.vsl, real(result.n_low), real(result.n_high)});
    };
  } else if (kind == "weighted_mean_square") {
    request_ = Request::for_weighted_mean_square(parameters.at(0));
    columns_ += 3;
    write_ = [](const Request& request, const Outcome& found, double* row) {
      const WeightedMeanSquare result = found.summary.weighted_mean_square(request.k);
      put(row, {result.vsi, result.vsl, result.rms});
    };
  } else if (kind == "power_kurtosis") {
    request_ = Request::for_power_kurtosis();
    columns_ += 1;
    write_ = [](const Request&, const Outcome& found, double* row) {
      put(row, {found.summary.power_kurtosis()});
    };
  } else if (kind == "moments") {
    request_ = Request::for_moments();
    columns_ += 5;
    write_ = [](const Request&, const Outcome& found, double* row) {
      const Moments m = found.summary.moments();
      put(row, {real(m.count), m.mean, m.variance, m.skewness, m.excess_kurtosis});
    };
  } else if (kind == "power_sums") {
    request_ = Request::for_power_sums(parameters);
    columns_ += parameters.size();
    write_ = [](const Request&, const Outcome& found, double* row) {
      std::ranges::copy(found.summary.power_sums(), row);
    };
  } else {
    throw py::value_error("unknown query " + kind);
  }
  request_.omit_non_finite = omit_non_finite;
}

void Query::answer(const Outcome& outcome, double* row) const {
  write_(request_, outcome, row);
  row[columns_ - 1] = real(outcome.summary.count());
}

}  // namespace vibshock::bindings
