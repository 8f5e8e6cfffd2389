// The one-pass accumulator, the stream of windows and the stateful filter. Python locks them.
#include "bindings.hpp"
#include "feed/render.hpp"
#include "runs/live_analysis.hpp"
#include "runs/window_stream.hpp"

namespace vibshock::bindings {
namespace {

Job live_job(const Query& query, const Feed& feed, std::int64_t lead_in) {
  Job job;
  job.request = query.request();
  job.conditioning = feed.conditioning();
  job.lead_in = lead_in;
  return job;
}

Table stream_table(const LiveAnalysis& analysis) {
  const std::vector<StreamMetrics> results = analysis.results();
  Table table = new_table(results.size(), metrics_columns + 4);
  double* next = table.mutable_data();
  for (const auto& [metrics, vsi, vsl] : results) {
    next = write_row(metrics, next);
    for (const double bound : {vsi.low, vsi.high, vsl.low, vsl.high}) *next++ = bound;
  }
  return table;
}

/// `drive(consume)` releases `count` frames, which are filtered into a new table.
Table filter_live(LiveFeed& input, std::int64_t count, auto drive) {
  Table out = new_table(input.feed().outputs(), static_cast<std::size_t>(count));
  std::vector<double*> rows = rows_of(out, input.feed().outputs(), count);
  drive([&](const Frames& ready, const Execution& execution) {
    // No poll: an interruption would lose the samples that were held back.
    render_new(input.feed(), ready, rows, {execution.threads, {}});
    for (double*& row : rows) row += ready.count;
  });
  return out;
}

Table push(LiveFeed& input, const py::list& arrays, int threads) {
  const std::int64_t count = input.released_by(Chunk(arrays).frames());
  return filter_live(input, count, [&](auto consume) {
    released(arrays, threads, [&](const Frames& frames, const Execution& execution) {
      input.feed().check(frames);
      require_finite(frames.filled(), 0);
      input.push(frames, [&](const Frames& ready) { consume(ready, execution); });
    });
  });
}

Table flush(LiveFeed& input) {
  return filter_live(input, input.held(), [&](auto consume) {
    input.flush([&](const Frames& ready) { consume(ready, Execution{1, {}}); });
  });
}

template <class T>
void bind_state(py::class_<T>& type) {
  type.def("dump", [](T& self) { return py::bytes(to_bytes(self)); })
      .def("load", [](T& self, std::string_view bytes) { from_bytes(bytes, self); });
}

void bind_windows(py::module_& module) {
  py::class_<WindowStream> windows(module, "WindowStream");
  windows
      .def(py::init([](const Query& query, const Feed& feed, bool remove_mean, std::int64_t window,
                       std::int64_t hop) {
        return WindowStream(query.request(), feed, remove_mean, window, hop);
      }))
      .def_static("live",
                  [](const Query& query, const Feed& feed, bool remove_mean, std::int64_t window,
                     std::int64_t hop, std::int64_t lead_in) {
                    Job job = live_job(query, feed, lead_in);
                    job.remove_mean = remove_mean;
                    return WindowStream::live(job, window, hop);
                  })
      .def("add", [](WindowStream& stream, const py::list& arrays,
                     int threads) { return metrics_table(add_chunk(stream, arrays, threads)); })
      .def("update",
           [](WindowStream& stream, const py::list& arrays, int threads) {
             return metrics_table(released(arrays, threads, [&](const Frames& frames, auto&) {
               return stream.update(frames, threads);
             }));
           })
      .def("flush", [](WindowStream& stream) { return metrics_table(stream.flush()); })
      .def_property_readonly("next_window", &WindowStream::next_window)
      .def_property_readonly("feed", &WindowStream::feed);
  bind_state(windows);
}

}  // namespace

void bind_live(py::module_& module) {
  bind_windows(module);
  py::class_<LiveAnalysis> analysis(module, "LiveAnalysis");
  analysis
      .def(py::init([](const Query& query, const Feed& feed, std::int64_t lead_in) {
        return LiveAnalysis(live_job(query, feed, lead_in));
      }))
      .def("update",
           [](LiveAnalysis& self, const py::list& arrays, int threads) {
             released(arrays, threads, [&](const Frames& frames, const Execution& execution) {
               self.update(frames, execution);
             });
           })
      .def("copy", [](const LiveAnalysis& self) { return self; })
      .def("merge", &LiveAnalysis::merge)
      .def("table", stream_table)
      .def_property_readonly("feed", &LiveAnalysis::feed);
  bind_state(analysis);

  py::class_<LiveFeed> feed(module, "LiveFeed");
  feed.def(py::init([](const Feed& start, std::int64_t lead_in) {
        return LiveFeed(start.conditioning(), lead_in);
      }))
      .def("push", push)
      .def("flush", flush);
  bind_state(feed);
}

}  // namespace vibshock::bindings
