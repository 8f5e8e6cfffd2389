#include <cmath>

#include "bindings.hpp"

namespace vibshock::bindings {
namespace {

template <class... Values>
double* put(double* row, std::size_t step, Values... values) {
  ((*row = values, row += step), ...);
  return row;
}

constexpr std::size_t slot_columns = 4;
constexpr std::size_t scatter_columns = 2 + 2 * Layout::batches + slot_columns * Layout::slots;

/// The VSL's interval; the count and the share of the energy below the VSL, by batch; and the count
/// and the shares of the three power sums, by slot.
void write_scatter(const Request& request, const Outcome& found, double* row, std::size_t step) {
  const Scatter& scatter = found.scatter;
  for (std::size_t column = 0; column < scatter_columns; ++column) row[column * step] = 0;
  row = put(row, step, scatter.low * std::abs(found.gain), scatter.high * std::abs(found.gain));
  double* slots = row + step * 2 * Layout::batches;
  for (const Scatter::Below& below : scatter.below)
    row = put(row, step, real(below.count), below.share);
  for (const Slot& slot : scatter.slots) {
    const auto [energy, weight, weighted] = found.summary.shares_of(slot.summary, request.k);
    put(slots + step * slot_columns * static_cast<std::size_t>(slot.number), step,
        real(slot.summary.count()), energy, weight, weighted);
  }
}

}  // namespace

double* write_row(const Metrics& m, double* row, std::size_t step) {
  return put(row, step, m.vsi_energy, m.vsl_energy, m.vsi_wms, m.vsl_wms, m.vsi_kurtosis, m.rms,
             m.rmq, m.peak, m.crest_factor, m.mean, real(m.samples), real(m.n_low), real(m.n_high));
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
    write_ = [](const Request& request, const Outcome& found, double* row, std::size_t step) {
      row = write_row(found.metrics(request), row, step);
      if (request.deviations > 0) write_scatter(request, found, row, step);
    };
  } else if (kind == "cumulative_energy") {
    request_ = Request::for_cumulative_energy(parameters.at(0));
    columns_ += 4;
    write_ = [](const Request&, const Outcome& found, double* row, std::size_t step) {
      const CumulativeEnergy result = found.summary.cumulative_energy(found.crossing);
      put(row, step, result.vsi, result.vsl, real(result.n_low), real(result.n_high));
    };
  } else if (kind == "weighted_mean_square") {
    request_ = Request::for_weighted_mean_square(parameters.at(0));
    columns_ += 3;
    write_ = [](const Request& request, const Outcome& found, double* row, std::size_t step) {
      const WeightedMeanSquare result = found.summary.weighted_mean_square(request.k);
      put(row, step, result.vsi, result.vsl, result.rms);
    };
  } else if (kind == "power_kurtosis") {
    request_ = Request::for_power_kurtosis();
    columns_ += 1;
    write_ = [](const Request&, const Outcome& found, double* row, std::size_t step) {
      put(row, step, found.summary.power_kurtosis());
    };
  } else if (kind == "moments") {
    request_ = Request::for_moments();
    columns_ += 5;
    write_ = [](const Request&, const Outcome& found, double* row, std::size_t step) {
      const Moments m = found.summary.moments();
      put(row, step, real(m.count), m.mean, m.variance, m.skewness, m.excess_kurtosis);
    };
  } else if (kind == "power_sums") {
    request_ = Request::for_power_sums(parameters);
    columns_ += parameters.size();
    write_ = [](const Request&, const Outcome& found, double* row, std::size_t step) {
      for (const double sum : found.summary.power_sums()) row = put(row, step, sum);
    };
  } else {
    throw py::value_error("unknown query " + kind);
  }
  request_.omit_non_finite = omit_non_finite;
}

void Query::answer(const Outcome& outcome, double* row, std::size_t step) const {
  write_(request_, outcome, row, step);
  row[(columns_ - 1) * step] = real(outcome.summary.count());
}

}  // namespace vibshock::bindings
