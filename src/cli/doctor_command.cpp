#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <nlohmann/json.hpp>
#include <sstream>

#include "cli/command.hpp"
#include "mfs/arithmetic_check.hpp"
#include "numeric/linalg/blas_info.hpp"
#include "support/environment.hpp"
#include "support/text.hpp"
#include "support/wording.hpp"
#include "sweep/machine/machine.hpp"
#include "sweep/machine/mpi_session.hpp"

namespace mfsweep::cli {
namespace {

using DoctorReport = nlohmann::ordered_json;

std::string doctor_json_text(const DoctorReport& report) {
  return report.dump(-1, ' ', false, DoctorReport::error_handler_t::replace);
}

bool gnuplot_is_on_path() {
  const char* path = std::getenv("PATH");
  std::istringstream folders(path ? path : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (access((std::filesystem::path(folder) / "gnuplot").c_str(), X_OK) == 0) return true;
  }
  return false;
}

/// OpenBLAS falls back to these old kernels on a processor that it does not know.
bool has_kernels_without_avx2(const numeric::BlasInfo& blas) {
  constexpr std::array old_families{"Katmai",  "Prescott",  "Core2",      "Penryn",
                                    "Nehalem", "Barcelona", "Sandybridge"};
  return std::ranges::find(old_families, blas.kernels) != old_families.end();
}

std::vector<std::string> advice_on_blas(int threads, bool faulty) {
  const numeric::BlasInfo& blas = numeric::blas_info();
  const std::string simd = numeric::simd_target();
  std::vector<std::string> advice;
  if (faulty) {
    advice.emplace_back(
        "Do not use this BLAS as it is. With OpenBLAS, choose other kernels "
        "(OPENBLAS_CORETYPE=Haswell); if that does not help, build with another library.");
  }
  if (!blas.thread_safe) {
    advice.emplace_back(
        "A serial OpenBLAS is not safe under threads: load its OpenMP build (Debian: "
        "libopenblas0-openmp), or start one rank for each core with OMP_NUM_THREADS=1. If it was "
        "built with USE_LOCKING=1, as Spack's is by default, set MFSWEEP_BLAS_THREAD_SAFE=1.");
  } else if (blas.threading == numeric::BlasThreading::pthreads) {
    advice.emplace_back(
        "This BLAS keeps its own threads, which compete with OpenMP's on large matrices: prefer "
        "its OpenMP build (Debian: libopenblas0-openmp), and check LD_LIBRARY_PATH.");
  } else if (blas.build.starts_with("an unidentified")) {
    advice.emplace_back(
        "If this is the reference BLAS, it is many times slower than OpenBLAS, MKL or BLIS.");
  }
  if (blas.max_threads > 0 && threads > blas.max_threads) {
    advice.push_back(fmt::format(
        "This BLAS was built for {} threads: start more ranks, each with at most that many.",
        blas.max_threads));
  }
  if (simd.starts_with("AVX") && has_kernels_without_avx2(blas)) {
    advice.push_back(fmt::format(
        "OpenBLAS uses its {} kernels on a processor with {}: set OPENBLAS_CORETYPE={}.",
        blas.kernels, simd, simd == "AVX2" ? "Haswell" : "SkylakeX"));
  }
  return advice;
}

DoctorReport examine_rank(const sweep::MpiSession& session) {
  const sweep::MachineLimits limits = sweep::read_machine_limits(session);
  const sweep::RankShare share = sweep::rank_share(limits);
  const numeric::BlasInfo& blas = numeric::blas_info();
  const auto fault =
      numeric::blas_fault(blas.thread_safe ? std::min(share.threads, share.cores) : 1);
  std::vector<std::string> advice = advice_on_blas(share.threads, fault.has_value());
  if (mfs::arithmetic_fault()) advice.emplace_back(mfs::arithmetic_advice);
  if (session.rank() == 0) {
    std::ranges::copy(sweep::binding_advice(limits), std::back_inserter(advice));
  }

  constexpr std::array threading{"OpenMP", "pthreads", "serial", "unknown"};
  return {{"rank", session.rank()},
          {"host", support::host_name()},
          {"binding", limits.binding},
          {"cores", share.cores},
          {"threads", share.threads},
          {"bytes", share.bytes},
          {"memory_limit", share.memory_limit},
          {"simd", numeric::simd_target()},
          {"blas",
           {{"build", blas.build},
            {"kernels", blas.kernels},
            {"threading", threading.at(static_cast<std::size_t>(blas.threading))},
            {"file", blas.file}}},
          {"check", fault.value_or("passed")},
          {"arithmetic", mfs::arithmetic_fault().value_or("passed")},
          {"advice", advice}};
}

/// Returns "passed", or the host and the fault of the first rank that failed the check `key`.
std::string joint_verdict(const DoctorReport& ranks, const char* key) {
  for (const DoctorReport& rank : ranks) {
    if (rank[key] == "passed") continue;
    return fmt::format("FAILED on {}: {}", rank["host"].get<std::string>(),
                       rank[key].get<std::string>());
  }
  return "passed";
}

/// Merges the ranks' reports. Rank 0's values are shown, and a difference on another rank becomes
/// advice.
DoctorReport join_rank_reports(const std::vector<std::string>& texts) {
  DoctorReport ranks = DoctorReport::array();
  for (const std::string& text : texts) ranks.push_back(DoctorReport::parse(text));
  const DoctorReport first = ranks.front();
  std::vector<std::string> advice;
  const auto advise = [&advice](const std::string& line) {
    if (std::ranges::find(advice, line) == advice.end()) advice.push_back(line);
  };
  for (DoctorReport& rank : ranks) {
    for (const auto& line : rank["advice"]) advise(line.get<std::string>());
    rank.erase("advice");
    if (rank["simd"] != first["simd"] || rank["blas"] != first["blas"]) {
      advise(
          "The ranks differ in processor or BLAS, so the last bits of a map will vary from run "
          "to run: ask for nodes of one kind if that matters.");
    }
  }
  const bool plots = gnuplot_is_on_path();
  if (!plots) advise("Install gnuplot to draw plots. Runs do not need it.");
  return {{"version", MFSWEEP_VERSION},
          {"blas", first["blas"]},
          {"simd", first["simd"]},
          {"mpi", sweep::mpi_version()},
          {"gnuplot", plots},
          {"check", joint_verdict(ranks, "check")},
          {"ranks", ranks},
          {"advice", advice},
          {"arithmetic", joint_verdict(ranks, "arithmetic")}};
}

void print_doctor_page(const DoctorReport& report) {
  const auto text = [](const DoctorReport& value) { return value.get<std::string>(); };
  const DoctorReport& blas = report["blas"];
  const DoctorReport& ranks = report["ranks"];
  fmt::print("mfsweep       {}\n", text(report["version"]));
  fmt::print("BLAS          {}\n", text(blas["build"]));
  fmt::print("  file        {}\n", text(blas["file"]));
  fmt::print("  kernels     {}\n",
             text(blas["kernels"]).empty() ? "unknown" : text(blas["kernels"]));
  fmt::print("  threading   {}\n", text(blas["threading"]));
  fmt::print("  check       known answers of dgemm and dgesv: {}\n", text(report["check"]));
  fmt::print("SIMD target   {}\n", text(report["simd"]));
  fmt::print("  check       known answers in 32 to 80 digits: {}\n", text(report["arithmetic"]));
  fmt::print("MPI           {}, {} rank{}\n", text(report["mpi"]), ranks.size(),
             ranks.size() == 1 ? "" : "s");
  fmt::print("gnuplot       {}\n", report["gnuplot"].get<bool>() ? "found" : "not found");

  constexpr std::size_t max_rows = 32;
  constexpr auto row = "{:>4}  {:<20}  {:<14}  {:>5}  {:>7}  {}\n";
  fmt::print("\n");
  fmt::print(row, "rank", "host", "binding (CPUs)", "cores", "threads", "memory for matrices");
  for (std::size_t i = 0; i < std::min(ranks.size(), max_rows); ++i) {
    const DoctorReport& rank = ranks[i];
    fmt::print(row, i, text(rank["host"]), text(rank["binding"]), rank["cores"].get<int>(),
               rank["threads"].get<int>(),
               fmt::format("{}, set by {}", support::bytes_text(rank["bytes"].get<double>()),
                           text(rank["memory_limit"])));
  }
  if (ranks.size() > max_rows) {
    fmt::print(
        "and {}, which --json lists\n",
        support::counted(static_cast<Count>(ranks.size() - max_rows), "more rank", "more ranks"));
  }

  fmt::print("\n{}\n", report["advice"].empty() ? "Nothing to change." : "To change:");
  for (const auto& line : report["advice"]) fmt::print("- {}\n", text(line));
}

int examine_machine(bool as_json) {
  const sweep::MpiSession session;
  const std::vector<std::string> texts = session.gather(doctor_json_text(examine_rank(session)));
  if (session.rank() != 0) return done;
  const DoctorReport report = join_rank_reports(texts);
  if (as_json) {
    fmt::print("{}\n", doctor_json_text(report));
  } else {
    print_doctor_page(report);
  }
  return report["check"] == "passed" && report["arithmetic"] == "passed" ? done : machine_failure;
}

}  // namespace

Action doctor_command(Command& command) {
  const auto as_json = std::make_shared<bool>(false);
  command.describe(
      "Check this machine and this build, and say what to change\n\n"
      "It tests the BLAS (the library for linear algebra) and mfsweep's own arithmetic against "
      "known answers. For each rank (MPI process), it shows the CPUs to which the rank is bound, "
      "and the threads and the memory that a run would use. A wrong answer gives exit status 1.",
      "  mfsweep doctor\n  srun --mpi=pmix mfsweep doctor    start it the way you start `run`");
  command.flag("--json", *as_json, "Print JSON.");
  return [as_json] { return examine_machine(*as_json); };
}

}  // namespace mfsweep::cli
