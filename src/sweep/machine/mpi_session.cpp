#include "sweep/machine/mpi_session.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <exception>
#include <numeric>
#include <thread>

#include "mfsweep/error.hpp"
#include "support/environment.hpp"

namespace mfsweep::sweep {
namespace {

/// True if MPI_Init may be tried to join srun's tasks through Slurm's libpmi, which sets no
/// environment variable. Without that library most MPIs start as a single rank, but Open MPI 4
/// aborts. So for Open MPI 4, this first checks that it has the component.
bool may_join_through_libpmi() {
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION < 5
  // Open MPI's Flux client loads any libpmi.
  if (std::getenv("FLUX_JOB_ID") != nullptr) return true;
  int provided = 0;
  int index = 0;
  return dlsym(RTLD_DEFAULT, "PMI_Init") != nullptr ||
         (MPI_T_init_thread(MPI_THREAD_FUNNELED, &provided) == MPI_SUCCESS &&
          MPI_T_cvar_get_index("pmix_s1_major_version", &index) == MPI_SUCCESS);
#else
  return true;
#endif
}

/// Calls MPI_Init_thread, and then restores the handlers of the signals that stop a run. MPI's
/// libraries replace them: UCX, for example, uses HUP to switch debugging on.
void start_mpi_keeping_signals() {
  sigset_t hangup{};
  sigset_t mask{};
  sigemptyset(&hangup);
  sigaddset(&hangup, SIGHUP);
  pthread_sigmask(SIG_BLOCK, &hangup, &mask);  // A HUP that arrives meanwhile stays pending.
  constexpr std::array signals{SIGHUP, SIGINT, SIGTERM, SIGUSR1};
  std::array<struct sigaction, signals.size()> actions{};
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], nullptr, &actions[i]);
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &actions[i], nullptr);
  pthread_sigmask(SIG_SETMASK, &mask, nullptr);
}

[[noreturn]] void refuse_unjoined_tasks(std::int64_t tasks) {
  throw InputError(fmt::format(
      "srun started {} tasks that MPI does not join, so each would run the whole job as rank 0. "
      "Start them with `srun --mpi=pmix` (`srun --mpi=list` shows the choices) or with mpirun",
      tasks));
}

/// Open MPI spends a fifth of a second looking for networks, which ranks on one node do not need.
/// A user's own choice stands.
void skip_networks_on_one_node() {
  const auto size = support::environment_number("OMPI_COMM_WORLD_SIZE");
  if (!size || size != support::environment_number("OMPI_COMM_WORLD_LOCAL_SIZE")) return;
  for (const char* name : {"OMPI_MCA_pml", "OMPI_MCA_btl", "OMPI_MCA_mtl"}) {
    if (std::getenv(name) != nullptr) return;
  }
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self,vader", 0);
}

/// Waits for a request by polling and sleeping. MPI_Wait would spin on a core that another rank
/// could use.
void sleep_until_complete(MPI_Request request) {
  using std::chrono::microseconds;
  for (microseconds pause{20};; pause = std::min(pause + pause / 4, microseconds{2000})) {
    int complete = 0;
    MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
    if (complete != 0) return;
    std::this_thread::sleep_for(pause);
  }
}

/// Every rank's text, on the group's first rank or on all of them.
std::vector<std::string> collect_texts(const std::string& text, MPI_Comm group, bool for_all) {
  int size = 0;
  int rank = 0;
  MPI_Comm_size(group, &size);
  MPI_Comm_rank(group, &rank);
  const int length = static_cast<int>(text.size());
  std::vector<int> lengths(size);
  MPI_Request request{};
  MPI_Iallgather(&length, 1, MPI_INT, lengths.data(), 1, MPI_INT, group, &request);
  sleep_until_complete(request);

  std::vector<int> starts(size);
  std::exclusive_scan(lengths.begin(), lengths.end(), starts.begin(), 0);
  const bool receives = for_all || rank == 0;
  std::string joined(receives ? starts.back() + lengths.back() : 0, '\0');
  if (for_all) {
    MPI_Iallgatherv(text.data(), length, MPI_CHAR, joined.data(), lengths.data(), starts.data(),
                    MPI_CHAR, group, &request);
  } else {
    MPI_Igatherv(text.data(), length, MPI_CHAR, joined.data(), lengths.data(), starts.data(),
                 MPI_CHAR, 0, group, &request);
  }
  sleep_until_complete(request);

  std::vector<std::string> texts;
  for (int i = 0; receives && i < size; ++i) texts.push_back(joined.substr(starts[i], lengths[i]));
  return texts;
}

}  // namespace

MpiSession::MpiSession() {
  // Inside a Slurm allocation, mpirun's ranks inherit Slurm's task count for mpirun's daemons,
  // which is not the number of ranks. So the process manager's own size is preferred.
  const Launch launch = read_launch();
  const auto expected = launch.managed_size ? launch.managed_size : launch.srun_tasks;
  if (expected == 1) return;
  if (!launch.managed_rank) {
    if (launch.managed_size || !(expected > 1)) return;
    if (!may_join_through_libpmi()) refuse_unjoined_tasks(*expected);
  }
  skip_networks_on_one_node();
  start_mpi_keeping_signals();
  started_ = true;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  if (size_ == 1 && expected > 1) {
    finalize();
    if (launch.srun_tasks == expected) refuse_unjoined_tasks(*expected);
    throw InputError(fmt::format(
        "the launcher started {} processes that MPI does not join. Use the mpirun of {}", *expected,
        sweep::mpi_version()));
  }
}

MpiSession::~MpiSession() {
  if (std::uncaught_exceptions() == 0) finalize();
}

std::vector<std::string> MpiSession::gather_on_node(const std::string& text) const {
  if (size_ == 1) return {text};
  // MPI_Comm_split_type spins while it waits, so first wait for all ranks in a barrier that sleeps.
  MPI_Request arrival{};
  MPI_Ibarrier(MPI_COMM_WORLD, &arrival);
  sleep_until_complete(arrival);
  MPI_Comm node{};
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node);
  std::vector<std::string> texts = collect_texts(text, node, true);
  MPI_Comm_free(&node);
  return texts;
}

std::vector<std::string> MpiSession::gather(const std::string& text) const {
  if (size_ == 1) return {text};
  return collect_texts(text, MPI_COMM_WORLD, false);
}

void MpiSession::abort_ranks(int exit_status) const { MPI_Abort(MPI_COMM_WORLD, exit_status); }

void MpiSession::finalize() {
  if (started_) MPI_Finalize();
  started_ = false;
}

std::string mpi_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  std::string version = text.data();
  version.erase(std::min(version.size(), version.find_first_of(",\n")));
  std::replace(version.begin(), version.end(), '\t', ' ');
  return version;
}

}  // namespace mfsweep::sweep
