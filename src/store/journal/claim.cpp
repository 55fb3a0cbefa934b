#include "store/journal/claim.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <random>
#include <sstream>
#include <utility>

#include "support/environment.hpp"

namespace mfsweep::store {
namespace {

namespace fs = std::filesystem;
using std::chrono::milliseconds;

std::string first_line_of(const fs::path& file) {
  std::string line;
  std::getline(std::ifstream(file), line);
  return line;
}

/// Identifies the boot, the PID namespace and the user. Two processes that agree in these can find
/// each other in /proc.
std::string process_namespace() {
  std::error_code ignored;
  return fmt::format("{}/{}/{}", first_line_of("/proc/sys/kernel/random/boot_id"),
                     fs::read_symlink("/proc/self/ns/pid", ignored).string(), getuid());
}

/// Returns the start time of a process, which distinguishes it from a later one with the same id.
/// The result is empty if the process has ended.
std::string process_start(const std::string& id) {
  const std::string line = first_line_of("/proc/" + id + "/stat");
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  std::string field;
  if (!(fields >> field) || field == "Z" || field == "X") return {};
  constexpr int state_field = 3;  // proc(5)
  constexpr int start_field = 22;
  for (int i = state_field; i < start_field; ++i) fields >> field;
  return field;
}

/// The inode distinguishes a claim from a copy of it, such as one in a backup of the folder.
std::string inode_text(const fs::path& file) {
  struct stat facts {};
  return stat(file.c_str(), &facts) == 0 ? std::to_string(facts.st_ino) : "-";
}

std::string own_claim_text() {
  const std::string id = std::to_string(getpid());
  return fmt::format("{} {} {} {}", support::host_name(), id, process_namespace(),
                     process_start(id));
}

/// A claim as it was when it was read.
struct ClaimSnapshot {
  explicit ClaimSnapshot(fs::path path) : file(std::move(path)), text(first_line_of(file)) {
    std::istringstream(text) >> host >> id >> space >> start >> inode >> heartbeat;
  }

  /// Returns whether the owner's process is alive, or nothing if this process cannot see it.
  [[nodiscard]] std::optional<bool> is_alive() const {
    // An empty claim can be ignored. Either its owner is dead, or the owner is still writing it and
    // will see our claim afterwards.
    if (heartbeat.empty()) return false;
    if (space != process_namespace()) return {};
    return process_start(id) == start && inode_text(file) == inode;
  }

  [[nodiscard]] bool is_older_than(fs::file_time_type time) const {
    std::error_code gone;
    return last_write_time(file, gone) < time;
  }

  [[nodiscard]] Claimant claimant() const {
    return {fmt::format("process {} on {}", id, host), role_in_name(file.filename().string())};
  }

  fs::path file;
  std::string text, host, id, space, start, inode, heartbeat;
};

bool may_work_together(std::string_view role, std::string_view other) {
  const auto is_shareable = [](std::string_view r) { return !r.empty() && r != writing_role; };
  return role != other && is_shareable(role) && is_shareable(other);
}

/// Returns the claim files that exclude the claim `own`, or all of them if `own` is empty.
std::vector<fs::path> conflicting_claims(const JournalFolder& folder, const fs::path& own = {}) {
  const std::string role = role_in_name(own.filename().string());
  std::vector<fs::path> claims;
  for (const std::string& name : folder.names()) {
    if (name.starts_with(claim_prefix) && name != own.filename() &&
        !may_work_together(role, role_in_name(name))) {
      claims.push_back(folder.path() / name);
    }
  }
  return claims;
}

/// Waits up to `timeout` for a heartbeat in another host's claim, and returns whether one came.
/// `now` is the time by the file server's clock.
bool has_heartbeat(const ClaimSnapshot& claim, fs::file_time_type now, milliseconds timeout,
                   const std::function<void()>& on_poll) {
  constexpr milliseconds poll_interval{50};
  for (milliseconds waited{0}; waited < timeout; waited += poll_interval) {
    // Reading opens the file, and that makes NFS refresh its time too.
    const std::string text = first_line_of(claim.file);
    if (text != claim.text) return !text.empty();
    if (claim.is_older_than(now + waited - timeout)) return false;
    if (on_poll) on_poll();
    std::this_thread::sleep_for(poll_interval);
  }
  return false;
}

}  // namespace

// Each contender writes its own claim and then looks for others, so of two at least one sees the
// other. If both do, both withdraw, and try again after a random pause.
Claim::Claim(JournalFolder folder, milliseconds timeout, const std::function<void()>& on_poll,
             std::string_view role)
    : folder_(std::move(folder)), owner_(own_claim_text()) {
  constexpr int attempts = 4;
  for (int attempt = 1;; ++attempt) {
    std::optional<Claimant> rival;
    try {
      std::error_code error;
      create_directory(folder_.path(), error);
      if (error) throw std::system_error(error, "cannot write " + folder_.path().string());
      run_ = support::unique_name() + (role.empty() ? "" : ".") + std::string(role);
      file_ = folder_.claim_file(run_);
      write_heartbeat(support::PosixFile::Mode::create);
      const auto now = last_write_time(file_);
      for (const fs::path& file : conflicting_claims(folder_, file_)) {
        const ClaimSnapshot other(file);
        const std::optional<bool> is_alive = other.is_alive();
        if (is_alive ? *is_alive : has_heartbeat(other, now, timeout, on_poll)) {
          rival = other.claimant();
          break;
        }
        fs::remove(other.file);
      }
      if (!rival && exists(file_)) break;
    } catch (const std::system_error& error) {
      // Another run may just have ended and removed the empty folder. Then try again.
      const bool is_race = error.code() == std::errc::no_such_file_or_directory ||
                           error.code() == std::errc::file_exists;
      if (!is_race || attempt >= 4 * attempts) {
        release();
        throw;
      }
    } catch (...) {
      release();
      throw;
    }
    release();
    // A shard that wants to write the result gives up at once if another shard is still solving.
    // That one waits for this claim to go, and writes the result later.
    if (rival && (attempt >= attempts || (role == writing_role && parse_shard(rival->role)))) {
      throw ClaimTaken(fmt::format("{}: another run is working on it ({}); wait, or stop that run",
                                   folder_.result().string(), rival->owner),
                       *rival);
    }
    std::this_thread::sleep_for(milliseconds(50 + std::random_device{}() % 100));
  }
  heartbeat_thread_ = std::thread([this] { send_heartbeats(); });
}

Claim::~Claim() {
  {
    const std::lock_guard lock(mutex_);
    released_ = true;
  }
  wake_.notify_all();
  heartbeat_thread_.join();
  release();
}

void confirm_claim(const fs::path& claim_file) {
  // Opening the file makes NFS ask the server, whereas stat may answer from a cache.
  if (std::ifstream(claim_file) || (errno != ENOENT && errno != ESTALE)) return;
  throw std::runtime_error(
      fmt::format("{}: this run's claim is gone (that file marks the result as in use): another "
                  "run took over, or the folder was removed, or this node does not share it",
                  claim_file.parent_path().string()));
}

void Claim::write_heartbeat(support::PosixFile::Mode mode) {
  support::PosixFile file(file_, mode);
  file.write_at(0, fmt::format("{} {} {:012}\n", owner_, inode_text(file_), heartbeats_++));
  file.close();
}

void Claim::send_heartbeats() {
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, std::chrono::seconds(1), [&] { return released_; })) {
    try {
      write_heartbeat(support::PosixFile::Mode::update);
    } catch (const std::system_error&) {
      // The next heartbeat may succeed, and confirm() reports a claim that is gone.
    }
  }
}

void Claim::release() const {
  unlink(file_.c_str());
  rmdir(folder_.path().c_str());
}

std::vector<Claimant> running_claimants(const JournalFolder& folder) {
  std::vector<Claimant> running;
  for (const fs::path& file : conflicting_claims(folder)) {
    const ClaimSnapshot claim(file);
    const bool recent = !claim.is_older_than(fs::file_time_type::clock::now() - claim_timeout);
    if (claim.is_alive().value_or(recent)) running.push_back(claim.claimant());
  }
  return running;
}

}  // namespace mfsweep::store
