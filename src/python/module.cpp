// The module mfsweep._core. mfsweep/_core.pyi has its types.

#include <fmt/core.h>
#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <memory>
#include <optional>
#include <system_error>
#include <tuple>

#include "job/setting.hpp"
#include "mfs/keys/measure_table.hpp"
#include "mfsweep/error.hpp"
#include "model/scene.hpp"
#include "python/background_call.hpp"
#include "python/best.hpp"
#include "python/cells.hpp"
#include "python/fields.hpp"
#include "study/eigenvalues/eigenvalue_table.hpp"
#include "study/query/cell_depths.hpp"
#include "study/search/one_problem.hpp"
#include "study/search/tune.hpp"
#include "support/cancel.hpp"
#include "support/environment.hpp"
#include "support/text.hpp"
#include "support/threads.hpp"
#include "support/wording.hpp"
#include "sweep/run/summary.hpp"
#include "sweep/run/sweep_run.hpp"

namespace mfsweep::python {
namespace {

namespace py = pybind11;

PyObject* input_error = nullptr;

void translate_error(std::exception_ptr thrown) try {
  std::rethrow_exception(std::move(thrown));
} catch (const InputError& error) {
  PyErr_SetObject(input_error, python_text(error.what()).ptr());
} catch (const std::system_error& error) {
  PyErr_SetObject(PyExc_OSError,
                  py::make_tuple(error.code().value(), python_text(error.what())).ptr());
} catch (const numeric::MemoryShortage& error) {
  PyErr_SetString(PyExc_MemoryError, error.what());
}

py::buffer_info buffer_of(Numbers& numbers) {
  const py::ssize_t size = numbers.is_complex ? sizeof(Point) : sizeof(double);
  std::vector<py::ssize_t> strides{size};
  if (numbers.shape.size() == 2) strides = {size * numbers.shape[1], size};
  numbers.parts.reserve(1);  // even an empty buffer needs an address
  return {numbers.parts.data(),      size,          numbers.is_complex ? "Zd" : "d",
          std::ssize(numbers.shape), numbers.shape, strides};
}

/// Converts the bytes of a complex128 array to points.
std::vector<Point> points_in(py::handle bytes) {
  const auto view = bytes.cast<std::string_view>();
  std::vector<Point> points(view.size() / sizeof(Point));
  std::copy_n(view.data(), view.size(), reinterpret_cast<char*>(points.data()));
  return points;
}

/// Refuses two keywords for one axis, such as aux_ratio and aux_depth. On the command line the
/// later --set wins, but keywords have no order.
void refuse_conflicting_keywords(std::span<const std::string> overrides) {
  std::vector<const mfs::AxisKey*> given;
  for (const std::string& pair : overrides) {
    const auto* key = mfs::find_axis_key(job::canonical_key(pair.substr(0, pair.find('='))));
    if (key == nullptr) continue;
    for (const mfs::AxisKey* other : given) {
      if (mfs::exclude_each_other(*other, *key))
        throw InputError(fmt::format("give {} or {}, not both", other->name, key->name));
    }
    given.push_back(key);
  }
}

/// Converts a Job of _job.py to the name of its file and its overrides.
std::pair<std::string, job::JobRequest> request_in(py::handle given) {
  job::JobRequest request{.overrides = given.attr("overrides").cast<std::vector<std::string>>()};
  refuse_conflicting_keywords(request.overrides);
  for (const auto& [name, text] : given.attr("outlines").cast<py::dict>()) {
    request.outlines[name.cast<std::string>()] = text.cast<std::string>();
  }
  return {given.attr("file").cast<std::string>(), std::move(request)};
}

/// Returns the number of cells that failed.
Count sweep_job(py::handle given, const std::string& result, bool is_kept, bool fresh, bool extend,
                const std::vector<std::string>& reuse, py::handle console) {
  auto [file, job] = request_in(given);
  const sweep::SweepRequest request{.job_file = file,
                                    .result = result,
                                    .overrides = std::move(job.overrides),
                                    .fresh = fresh,
                                    .extend = extend,
                                    .reuse = reuse,
                                    .outlines = std::move(job.outlines)};
  const auto work = [request, is_kept](BackgroundCall& call) {
    const sweep::Session session;
    const sweep::StopSignals signals([&call] { return call.is_stopped.load(); });
    sweep::RunContext context{session, signals, call};
    const sweep::SweepOutcome outcome = sweep::run_sweep(context, request);
    call.say(fmt::format("{}: {}", support::counted(outcome.tally.cells(), "cell", "cells"),
                         sweep::counts_text(outcome.tally)));
    for (const std::string& note : sweep::outcome_notes(outcome)) call.say(note);
    if (is_kept && !outcome.stop.empty()) {
      call.say(fmt::format(
          "mfsweep: stopped with {} pending. The work is saved: call sweep again to go on",
          support::counted(outcome.tally[Status::pending], "cell", "cells")));
    }
    return outcome.tally[Status::failed];
  };
  return call_in_background(work, console, OnInterrupt::stop_and_wait);
}

/// Returns the rows as JSON, and whether any cell failed.
std::pair<std::string, bool> tune(py::handle given, const std::vector<double>& errors,
                                  const std::vector<double>& field_errors,
                                  std::optional<double> max_cond,
                                  std::optional<double> max_oscillation, int max_n,
                                  py::handle console) {
  const std::vector<study::Goal> goals = study::aimed_at(
      errors, field_errors, {.max_cond = max_cond, .max_oscillation = max_oscillation});
  const auto work = [goals, max_n, request = request_in(given)](BackgroundCall& call) {
    const sweep::RankShare share =
        sweep::share_for_solving(sweep::read_machine_limits(sweep::Session()));
    const job::Job job = study::load_job_to_tune(request.first, request.second);
    for (const std::string& notice : job.notices) call.say(notice);
    sweep::Progress progress(call);
    const auto show = [&](const study::TuneProgress& state) {
      support::stop_if_cancelled();
      progress.show_share(state.rows, state.rows_done, state.share, "rows");
    };
    std::vector<study::TuneTable> tables;
    bool has_failed = false;
    for (const study::Goal& goal : goals) {
      tables.push_back(
          study::tune(job, {goal, max_n, share.threads, share.bytes}, {.progress = show}).value());
      has_failed = has_failed || std::ranges::any_of(tables.back().rows, &study::TunedRow::failed);
    }
    for (const std::string& note : study::tune_notes(job, tables)) progress.say("mfsweep: " + note);
    return std::pair(study::tune_output(job, tables, study::AnswerFormat::json), has_failed);
  };
  return call_in_background(work, console);
}

/// The modes of one row of `eigenvalues`.
struct KeptModes {
  std::shared_ptr<const modes::Modes> modes;
};

/// Returns the rows as JSON, the modes of each row, and the warnings.
std::tuple<std::string, std::vector<KeptModes>, std::vector<std::string>> eigenvalues(
    py::handle given, double first, double last, double error, py::handle console) {
  const auto work = [=, request = request_in(given)](BackgroundCall& call) {
    const sweep::RankShare share =
        sweep::share_for_solving(sweep::read_machine_limits(sweep::Session()));
    const job::Job job = study::load_job_for_eigenvalues(request.first, request.second);
    for (const std::string& notice : job.notices) call.say(notice);
    sweep::Progress progress(call);
    const study::EigenvalueTable table(
        job, {first, last, error, {.bytes = share.bytes}, share.threads, true},
        [&](const modes::SpectrumProgress& state) {
          progress.show_share(state.expected, state.done, state.share, "eigenvalues");
        });
    std::vector<KeptModes> kept;
    for (const study::EigenvalueRow& row : table.rows()) kept.push_back({row.eigenvalue.modes});
    return std::tuple(table.json(), std::move(kept), table.warnings());
  };
  return call_in_background(work, console);
}

/// Returns an array of shape (modes, points).
Numbers mode_values(const KeptModes& kept, py::handle bytes) {
  if (!kept.modes) throw InputError("this eigenvalue has no modes, since no digit of it is known");
  return call_in_background([kept, points = points_in(bytes)](BackgroundCall&) {
    const Matrix<double> values = kept.modes->at(points);
    Numbers numbers({values.rows(), values.cols()}, false);
    for (Index i = 0; i < values.rows(); ++i) {
      for (Index p = 0; p < values.cols(); ++p) numbers.set(i * values.cols() + p, values(i, p));
    }
    return numbers;
  });
}

/// Returns why a result cannot be used, or nothing. It may fork, so _sweep.py calls it in a
/// separate process.
py::bytes fault_of_result(const std::string& result) try {
  support::is_embedded = false;
  const store::SavedWork saved{store::JournalFolder(result)};
  return {};
} catch (const InputError& error) {
  return error.what();
}

std::vector<std::string> printable_lines(std::vector<std::string> lines) {
  for (std::string& line : lines) line = support::printable(line);
  return lines;
}

py::dict solve(py::handle given, std::optional<double> error) {
  const auto [job, solution, notes, ring_sizes, answer, kept] =
      call_in_background([request = request_in(given), error](BackgroundCall&) {
        return error ? solve_to_error(request.first, request.second, *error)
                     : solve_one(request.first, request.second);
      });
  py::dict cell;
  const auto set = [&cell](std::string_view name, auto&& value) {
    cell[py::str(name.data(), name.size())] = std::forward<decltype(value)>(value);
  };
  const job::Shape& shape = job.shapes.front();
  set("_toml", job.toml);
  set("_notices", printable_lines(study::solve_notices(job, error.has_value())));
  set("notes", printable_lines(notes));
  set("shape", python_text(shape.label));
  set("shift", shape.outline ? shape.outline->shift : Point());
  set("N", answer ? std::ssize(solution.sources) : job.grid.method(0).n);
  set("unknowns", solution.sources.size());
  set("ring_sizes", ring_sizes);
  set("_answer", answer
                     ? py::cast(std::make_shared<KeptAnswer>(job.toml, error.value_or(0), answer))
                     : py::none());
  set("_kept", kept);
  set("reached", answer ? std::optional(answer->reached()) : std::nullopt);
  set("error_estimate", answer ? answer->error_estimate() : no_value);
  set("charge", Numbers(solution.charge));
  set("status", word(solution.status));
  set("cond_status", word(solution.cond_status));
  set("cap", word(solution.cap));
  set("digits", solution.digits);
  for (const mfs::MeasureInfo& info : mfs::measure_table) {
    const double value = info.field.get(solution);
    set(info.name, info.flags.empty() ? py::cast(value)
                                      : py::cast(info.flags[static_cast<std::size_t>(value)]));
  }
  set("log10_reference_error", solution.log10_reference_error);
  const bool is_complex = model::is_complex_problem(job.options);
  set("sources", Numbers(solution.sources));
  set("currents", Numbers(solution.currents, solution.currents_imag, is_complex));
  set("swing", Numbers(solution.swing, solution.swing_imag, is_complex));
  set("far_angle", Numbers(job.options.far_angle));
  set("far_field", Numbers(solution.far_field, solution.far_field_imag, true));
  set("echo_width", Numbers(solution.echo_width));
  set("at", Numbers(job.options.at));
  set("field_at", Numbers(solution.field_at));
  set("field_at_imag", Numbers(solution.field_at_imag));
  set("observe", Numbers(job.options.observe));
  set("log10_roundoff_current", Numbers(solution.log10_roundoff_current));
  set("log10_roundoff_potential", Numbers(solution.log10_roundoff_potential));
  set("log10_potential_gain", Numbers(solution.log10_potential_gain));
  set("log10_singular_values", Numbers(solution.log10_singular_values));
  return cell;
}

/// `Kept` is KeptCell or KeptAnswer.
template <class Kept>
py::tuple field(const std::shared_ptr<Kept>& kept, py::handle bytes) {
  auto [status, rows, texts] = call_in_background(
      [kept, points = points_in(bytes)](BackgroundCall&) { return kept->field(points); });
  return py::make_tuple(word(status), std::move(rows), texts);
}

Numbers reference_at(const std::shared_ptr<KeptCell>& kept, py::handle bytes) {
  return call_in_background(
      [kept, points = points_in(bytes)](BackgroundCall&) { return kept->reference(points); });
}

/// Returns `depth`, `critical_depth` and `critical_aux`.
std::tuple<double, double, double> depths(const std::string& toml) {
  const auto [depth, critical] = call_in_background([toml](BackgroundCall&) {
    const job::Job job = job::restore_job(toml);
    return study::cell_depths(job, job.shapes.front(), job.cell(0, 0));
  });
  return {depth, critical.depth, critical.aux};
}

template <Numbers (*Make)(const std::string&)>
Numbers array_of_cell(const std::string& toml) {
  return call_in_background([toml](BackgroundCall&) { return Make(toml); });
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  support::is_embedded = true;
  support::enlarge_new_stacks();
  input_error = PyErr_NewExceptionWithDoc(
      "mfsweep.InputError", "Bad input. The message is the program's, and names the cause.",
      PyExc_ValueError, nullptr);
  module.attr("InputError") = py::handle(input_error);
  module.attr("version") = MFSWEEP_VERSION;
  py::register_local_exception_translator(translate_error);
  py::module_::import("atexit").attr("register")(py::cpp_function(prepare_exit));

  py::class_<Numbers>(module, "Numbers", py::buffer_protocol()).def_buffer(buffer_of);
  py::class_<KeptAnswer, std::shared_ptr<KeptAnswer>>(module, "KeptAnswer")
      .def(py::init<std::string, double>())
      .def("__reduce__", [](const py::object& self) {
        const auto& kept = self.cast<const KeptAnswer&>();
        return py::make_tuple(py::type::of(self), py::make_tuple(kept.toml(), kept.error()));
      });
  py::class_<KeptCell, std::shared_ptr<KeptCell>>(module, "KeptCell")
      .def(py::init<std::string>())
      .def_property_readonly("solves", &KeptCell::solves)
      .def("__reduce__", [](const py::object& self) {
        return py::make_tuple(py::type::of(self),
                              py::make_tuple(self.cast<const KeptCell&>().toml()));
      });
  module.def("is_busy", is_busy);
  module.def("sweep", sweep_job);
  module.attr("default_max_n") = study::default_max_n;
  module.def("tune", tune);
  module.def("best", best);
  module.def("datasets_for_best", datasets_for_best);
  py::class_<KeptModes>(module, "KeptModes").def("values", mode_values);
  module.attr("default_eigenvalue_error") = modes::default_error;
  module.def("eigenvalues", eigenvalues);
  module.def("fault_of_result", fault_of_result);
  module.def("solve", solve);
  module.def("field", field<KeptCell>);
  module.def("field", field<KeptAnswer>);
  module.def("reference", reference_at);
  module.def("depths", depths);
  module.def("collocation_points", array_of_cell<collocation_points_of>);
  module.def("matrix", array_of_cell<matrix_of>);
  module.def("rhs", array_of_cell<rhs_of>);
}

}  // namespace mfsweep::python
