// A discrete-event simulation of a run on many ranks of one thread each. The schedule, the ranks'
// requests and the messages are the program's own code. Solving and the final write are measured
// on this machine; the network and the file system are the stated figures of `Cluster`.
//
//     bench_simulation JOB [KEY=VALUE]... [RANKS]...

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <deque>
#include <fstream>
#include <numeric>
#include <queue>
#include <random>

#include "numeric/arithmetic/memory.hpp"
#include "store/journal/claimed_journal.hpp"
#include "store/result/result_writer.hpp"
#include "sweep/ranks/messages.hpp"
#include "sweep/ranks/timeouts.hpp"
#include "sweep/schedule/schedule.hpp"

namespace {

using namespace mfsweep;

/// In seconds, and bytes a second.
struct Cluster {
  double launch = 10;         ///< of the ranks, and of MPI
  double latency = 50e-6;     ///< one way
  double per_message = 5e-6;  ///< MPI's time to receive or to send
  double per_file = 1e-3;     ///< to open, size, read, close, rename or remove a journal
  double bandwidth = 1e9;     ///< of one rank to the file system
  double noise = 0.2;         ///< the spread of the logarithm of a solve's time
};

double cpu_seconds(const auto& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

/// Times of real solves of the middle shape on a lattice of N and the auxiliary size, and between
/// them interpolated in logarithms. The forecast that orders the work plays no part in them.
class MeasuredSolves {
 public:
  explicit MeasuredSolves(const job::Job& job)
      : ns_(job.grid.axis(mfs::axis::n).size()), auxes_(job.grid.axis(mfs::axis::aux).size()) {
    const Scene scene(job.shapes[job.shapes.size() / 2].bodies, job.options, job.grid.filaments());
    const auto solve = [&](Count n, Count aux) {
      const Method method = job.grid.method(n * auxes_ + aux);
      return std::max(cpu_seconds([&] { mfs::solve_matrix(scene, method); }), 1e-6);
    };
    new_scene = solve(0, auxes_ - 1);
    for (Count i = 0; i < knots; ++i) {
      for (Count j = 0; j < knots; ++j) {
        log_seconds_[i][j] = std::log(solve(n_knot(i), j * (auxes_ - 1) / (knots - 1)));
      }
    }
  }

  [[nodiscard]] double seconds(Count unit) const {
    const auto on_lattice = [](double fraction) {
      const double at = fraction * (knots - 1);
      const Count knot = std::min(static_cast<Count>(at), knots - 2);
      return std::pair(knot, at - static_cast<double>(knot));
    };
    const auto [i, x] = on_lattice(std::sqrt(double(unit / auxes_ % ns_) / std::fmax(ns_ - 1, 1)));
    const auto [j, y] = on_lattice(double(unit % auxes_) / std::fmax(auxes_ - 1, 1));
    const auto& t = log_seconds_;
    return std::exp(std::lerp(std::lerp(t[i][j], t[i][j + 1], y),
                              std::lerp(t[i + 1][j], t[i + 1][j + 1], y), x));
  }

  double new_scene = 0;  ///< the reference, which a rank works out for each scene that it meets

 private:
  static constexpr Count knots = 5;
  [[nodiscard]] Count n_knot(Count i) const {
    return i * i * (ns_ - 1) / ((knots - 1) * (knots - 1));
  }

  Count ns_;
  Count auxes_;
  std::array<std::array<double, knots>, knots> log_seconds_{};
};

/// What one process needs for a step on files.
struct FileWork {
  double seconds = 0;
  double bytes = 0;
};

FileWork measure_file_work(const auto& work) {
  const auto so_far = [] {
    FileWork sum;
    std::ifstream counters("/proc/self/io");
    if (!counters) throw std::runtime_error("this kernel does not count a process's reads");
    std::string name;
    for (double count = 0; counters >> name >> count;) {
      if (name == "rchar:" || name == "wchar:") sum.bytes += count;
    }
    return sum;
  };
  const FileWork before = so_far();
  const double seconds = cpu_seconds(work);
  const FileWork after = so_far();
  return {seconds, after.bytes - before.bytes};
}

struct MeasuredStore {
  double cells = 0;
  double record_per_cell = 0;  ///< on the rank that solved it
  FileWork write;
  FileWork counting;  ///< of the result and the journal, as after a stop
};

/// The measured step on rank 0, grown to `cells`, with a journal file for each rank.
double seconds_on_rank_0(const FileWork& work, const MeasuredStore& store, double cells, int ranks,
                         int operations_per_journal) {
  constexpr double listings = 8;  // of the journal's folder
  constexpr double names_per_call = 100;
  const Cluster cluster;
  const double growth = cells / store.cells;
  const double operations = ranks * (operations_per_journal + listings / names_per_call);
  return growth * (work.seconds + work.bytes / cluster.bandwidth) + operations * cluster.per_file;
}

/// Journals the job's first shape with made-up values, and writes its result.
MeasuredStore measure_store(const job::Job& whole) {
  const std::string& toml = whole.toml;
  const job::Job job = job::restore_job(toml.substr(0, toml.find("[[shape]]")) +
                                        "[[shape]]\nkind = 'circle'\nradius = 1\n");
  const auto home = std::filesystem::temp_directory_path() / ("mfsweep-" + support::unique_name());
  const store::JournalFolder folder(home / "out.h5");
  create_directories(folder.path());
  store::ClaimedJournal(folder).save_job(job.toml);
  const Count filaments = job.grid.filament_count();
  const CellResult cell{.status = Status::ok,
                        .measures = {.log10_error = 0, .log10_current_swing = 0}};
  const solve::MatrixResult result{.cond_status = Status::ok, .log10_cond = 0, .cells = {cell}};
  const store::JobKey key = store::job_key(job.toml);
  const store::RowLayout layout(job);
  std::vector<Count> scattered(static_cast<std::size_t>(job.grid.matrix_count()));
  std::iota(scattered.begin(), scattered.end(), 0);
  std::ranges::shuffle(scattered, std::mt19937(1));  // the most expensive order to merge
  std::string records;
  const double recording = cpu_seconds([&] {
    for (const Count matrix : scattered) {
      std::string rows;
      for (Count f = 0; f < filaments; ++f) {
        layout.append(rows, matrix * filaments + f, result, 0);
      }
      store::append_record(records, key, rows);
    }
    support::PosixFile(folder.cell_file(key, "0", 0), support::PosixFile::Mode::create)
        .write_at(0, records);
  });
  const FileWork writing = measure_file_work(
      [&] { store::write_result(folder.result(), job, store::SavedWork(folder), {}, {home}); });
  const FileWork surveying = measure_file_work([&] {
    store::SavedWork saved(folder);
    saved.result()->verify();
    sweep::find_backlog(saved, job, {home}, {});
  });
  remove_all(home);
  const auto cells = static_cast<double>(job.grid.cell_count());
  return {cells, recording / cells, writing, surveying};
}

class Simulation {
 public:
  Simulation(const job::Job& job, const MeasuredSolves& solves, double record_per_unit,
             sweep::Schedule schedule, int ranks)
      : units_(job),
        solves_(solves),
        record_per_unit_(record_per_unit),
        schedule_(std::move(schedule)),
        ranks_(static_cast<std::size_t>(ranks)) {}

  /// Returns when the last rank has finished.
  double run() {
    double now = 0;
    for (int rank = 0; rank < std::ssize(ranks_); ++rank) ask(rank, now);
    while (!events_.empty()) {
      const Event event = events_.top();
      events_.pop();
      now = event.time;
      Rank& rank = ranks_[static_cast<std::size_t>(event.rank)];
      if (event.kind == Event::request) {
        answer(event.rank, now);
        continue;
      }
      if (event.kind == Event::assignment) {
        rank.requester.receive(rank.assignment);
        for (const sweep::WorkChunk& chunk : rank.assignment.chunks) {
          rank.busy_until = std::max(rank.busy_until, now) + solve(rank, chunk);
          events_.push({rank.busy_until, Event::chunk_done, event.rank});
        }
      } else {
        rank.requester.finish(1);
      }
      ask(event.rank, now);
    }
    return now;
  }

  double useful_seconds = 0;
  double dispatcher_seconds = 0;
  Count units_solved = 0;

 private:
  struct Event {
    enum Kind { request, assignment, chunk_done };
    double time;
    Kind kind;
    int rank;
    bool operator<(const Event& other) const { return time > other.time; }
  };
  struct Rank {
    sweep::WorkRequester requester{1};
    int wanted = 0;
    double asked_at = 0;
    double busy_until = 0;
    sweep::Assignment assignment;
    std::deque<Count> scenes;
  };

  /// The first look at or after `arrival` of a thread that began to wait at `since`.
  static double next_look(double since, double arrival) {
    double look = since;
    while (look < arrival) look += sweep::poll_pause(look - since);
    return look;
  }

  void ask(int index, double now) {
    Rank& rank = ranks_[static_cast<std::size_t>(index)];
    const int wanted = rank.requester.ask();
    if (wanted == 0) return;
    rank.wanted = wanted;
    rank.asked_at = now;
    events_.push({now + cluster_.latency, Event::request, index});
  }

  void answer(int index, double now) {
    Rank& rank = ranks_[static_cast<std::size_t>(index)];
    std::string bytes;
    const double service =
        2 * cluster_.per_message + cpu_seconds([&] {
          bytes = support::pack(sweep::RankCommand{.assignment = schedule_.assign(rank.wanted, 1)});
        });
    rank.assignment = support::unpack<sweep::RankCommand>(bytes).assignment;
    dispatcher_seconds += service;
    dispatcher_free_ = next_look(dispatcher_free_, now) + service;
    ranks_[0].busy_until += service;  // its one core does both
    events_.push(
        {next_look(rank.asked_at, dispatcher_free_ + cluster_.latency), Event::assignment, index});
  }

  double solve(Rank& rank, const sweep::WorkChunk& chunk) {
    double seconds = 0;
    for (const sweep::UnitRange& run : chunk.ranges) {
      for (Count unit = run.first; unit < run.first + run.count; ++unit) {
        const double solving = solves_.seconds(unit) * noise_(random_);
        useful_seconds += solving;
        ++units_solved;
        seconds += solving + record_per_unit_;
        if (std::erase(rank.scenes, units_.scene_of(unit)) == 0) seconds += solves_.new_scene;
        rank.scenes.push_front(units_.scene_of(unit));
        rank.scenes.resize(std::min(rank.scenes.size(), sweep::max_cached_scenes));
      }
    }
    return seconds;
  }

  Cluster cluster_;
  sweep::UnitSpace units_;
  const MeasuredSolves& solves_;
  double record_per_unit_;
  sweep::Schedule schedule_;
  std::vector<Rank> ranks_;
  std::priority_queue<Event> events_;
  double dispatcher_free_ = 0;
  std::mt19937_64 random_{1};
  std::lognormal_distribution<double> noise_{-cluster_.noise * cluster_.noise / 2, cluster_.noise};
};

void simulate(const std::shared_ptr<const job::Job>& job, const MeasuredSolves& solves,
              const MeasuredStore& store, int ranks) {
  const Cluster cluster;
  const auto cells = static_cast<double>(job->grid.cell_count());
  sweep::ScenePool scenes(job, {});
  const Count units = scenes.units().units();
  std::optional<sweep::Schedule> schedule;
  const double start = cluster.launch + cpu_seconds([&] {
                         const auto of_unit = [&](Count unit) { return scenes.forecast_of(unit); };
                         schedule.emplace(*job, sweep::map_costs(*job, of_unit, ranks),
                                          sweep::UnitNeeds(), ranks, 1);
                       });
  Simulation simulation(*job, solves, store.record_per_cell * cells / double(units),
                        std::move(*schedule), ranks);
  const double solving = simulation.run();
  if (simulation.units_solved != units) throw std::logic_error("units were lost or assigned twice");

  // A journal is opened, sized, read and closed, and after the write renamed and removed.
  const double writing = seconds_on_rank_0(store.write, store, cells, ranks, 6);
  const double resuming = seconds_on_rank_0(store.counting, store, cells, ranks, 4);
  const double ideal = simulation.useful_seconds / ranks;
  fmt::print("| {} | {:.0f} s | {:.0f} s | {:.0f} s | {:.1f} s | {:.1f}% | {:.1f}% | {:.1f} s |\n",
             ranks, ideal, start, solving, writing, 100 * simulation.dispatcher_seconds / solving,
             100 * ideal / (start + solving + writing), resuming);
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 2)
    throw std::invalid_argument("usage: bench_simulation JOB [KEY=VALUE]... [RANKS]...");
  std::vector<int> counts;
  job::JobRequest request;
  for (const std::string word : std::span(argv + 2, argv + argc)) {
    if (word.find('=') == std::string::npos) {
      counts.push_back(std::max(std::stoi(word), 1));
    } else {
      request.overrides.push_back(word);
    }
  }
  if (counts.empty()) counts = {10000};
  numeric::keep_freed_memory();
  const auto job = std::make_shared<const job::Job>(job::load_job(argv[1], request));
  const MeasuredSolves solves(*job);
  const MeasuredStore store = measure_store(*job);
  fmt::print(
      "{} cells. Measured: a new scene {:.1f} ms; for each cell, the journal {:.2f} µs and "
      "the final write {:.2f} µs.\nSimulated:\n\n"
      "| Ranks | Ideal | Start | Solving | Final write | Dispatcher busy | Efficiency | Resuming "
      "|\n"
      "| --- | --- | --- | --- | --- | --- | --- | --- |\n",
      job->grid.cell_count(), 1e3 * solves.new_scene, 1e6 * store.record_per_cell,
      1e6 * store.write.seconds / store.cells);
  for (const int ranks : counts) simulate(job, solves, store, ranks);
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "bench_simulation: {}\n", error.what());
  return 1;
}
