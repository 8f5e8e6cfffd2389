#include <chrono>
#include <utility>

#include "bindings.hpp"

namespace vibshock::bindings {
namespace {

/// The stored forms that NumPy lacks come as records whose one field names them.
bool describe_record(const py::dtype& dtype, Samples& samples) {
  const py::object names = dtype.attr("names");
  if (names.is_none() || py::len(names) != 1) return false;
  const auto name = names[py::int_(0)].cast<std::string>();
  samples.byte_swapped = name == "int24_big";
  samples.type = name == "offset_int8" ? SampleType::offset_int8 : SampleType::int24;
  if (name == "offset_int8") return dtype.itemsize() == 1;
  return (name == "int24_little" || name == "int24_big") && dtype.itemsize() == 3;
}

bool describe(const py::dtype& dtype, Samples& samples) {
  using enum SampleType;
  const auto by_size = [&](SampleType one, SampleType two, SampleType four, SampleType eight) {
    const auto size = dtype.itemsize();
    samples.type = size == 2 ? two : size == 4 ? four : size == 8 ? eight : one;
    return true;
  };
  samples.byte_swapped = dtype.byteorder() == '>';
  switch (dtype.kind()) {
    case 'f':
      return by_size(long_double, float16, float32, float64);
    case 'i':
      return by_size(int8, int16, int32, int64);
    case 'u':
    case 'b':
      return by_size(uint8, uint16, uint32, uint64);
    case 'V':
      return describe_record(dtype, samples);
    default:
      return false;
  }
}

void add_channels(const py::array& array, py::ssize_t dimension, Samples samples,
                  std::vector<Samples>& channels) {
  if (dimension + 1 == array.ndim()) {
    channels.push_back(samples);
    return;
  }
  const py::ssize_t count = array.shape(dimension), stride = array.strides(dimension);
  const bool is_last = dimension + 2 == array.ndim();
  for (py::ssize_t i = 0; i < count; ++i) {
    is_last ? channels.push_back(samples) : add_channels(array, dimension + 1, samples, channels);
    samples.data = static_cast<const char*>(samples.data) + stride;
  }
}

}  // namespace

Chunk::Chunk(const py::list& arrays) {
  for (const py::handle item : arrays) {
    if (!py::isinstance<py::array>(item)) throw py::type_error("samples must be NumPy arrays");
    const auto array = py::reinterpret_borrow<py::array>(item);
    Samples samples;
    if (array.ndim() == 0 || !describe(array.dtype(), samples)) {
      throw py::type_error("samples must be an array of real numbers, got dtype " +
                           py::str(array.dtype()).cast<std::string>());
    }
    samples.data = array.data();
    samples.count = array.shape(array.ndim() - 1);
    samples.stride = array.strides(array.ndim() - 1);
    if (channels_.empty() && samples.count > 0) {
      channels_.reserve(static_cast<std::size_t>(array.size() / samples.count));
    }
    const bool is_fill = !channels_.empty() && py::hasattr(array, "fills_gaps");
    add_channels(array, 0, samples, is_fill ? fills_ : channels_);
  }
  if (fills_.empty()) return;
  if (fills_.size() != channels_.size() || Frames::of(fills_).count != channels_[0].count) {
    throw py::value_error("the fills must have the shape of the samples");
  }
}

std::vector<double*> rows_of(py::array& table, std::size_t rows, std::int64_t columns) {
  if (!py::isinstance<Table>(table) || table.ndim() != 2 ||
      std::cmp_not_equal(table.shape(0), rows) || table.shape(1) != columns ||
      (columns > 1 && table.strides(1) != sizeof(double))) {
    throw py::value_error("the output needs a contiguous float64 row per signal");
  }
  auto* first = static_cast<char*>(table.mutable_data());
  std::vector<double*> starts;
  starts.reserve(static_cast<std::size_t>(table.shape(0)));
  for (py::ssize_t row = 0; row < table.shape(0); ++row) {
    starts.push_back(reinterpret_cast<double*>(first + row * table.strides(0)));
  }
  return starts;
}

Execution interruptible(int threads) {
  using Clock = std::chrono::steady_clock;
  // Taking the GIL can mean waiting 5 ms for another thread, so it is done seldom.
  static constexpr auto interval = std::chrono::milliseconds(40);
  return {threads, [] {
            thread_local Clock::time_point due;
            if (Clock::now() < due) return;
            const py::gil_scoped_acquire acquire;
            due = Clock::now() + interval;
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
          }};
}

}  // namespace vibshock::bindings
