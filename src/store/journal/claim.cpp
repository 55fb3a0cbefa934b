#include "store/journal/claim.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <fstream>
#include <random>
#include <sstream>
#include <utility>

namespace mfsweep::store {
namespace {

namespace fs = std::filesystem;
using std::chrono::milliseconds;

std::string first_line_of(const fs::path& file) {
  std::string line;
  std::getline(std::ifstream(file), line);
  return line;
}

/// Equal for two processes only if each can find the other in /proc.
std::string process_space() {
  std::error_code ignored;
  return fmt::format("{}/{}/{}", first_line_of("/proc/sys/kernel/random/boot_id"),
                     fs::read_symlink("/proc/self/ns/pid", ignored).string(), getuid());
}

/// When a process began, which tells it from a later one of the same id. Empty if it has ended.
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

/// Tells a claim from its copy, as in a backup of a live run's folder.
std::string inode_text(const fs::path& file) {
  struct stat facts {};
  return stat(file.c_str(), &facts) == 0 ? std::to_string(facts.st_ino) : "-";
}

std::string own_claim_text() {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  const std::string id = std::to_string(getpid());
  return fmt::format("{} {} {} {}", host.data(), id, process_space(), process_start(id));
}

/// A claim as it was when it was read.
struct SeenClaim {
  explicit SeenClaim(fs::path path) : file(std::move(path)), text(first_line_of(file)) {
    std::istringstream(text) >> host >> id >> space >> start >> inode >> beat;
  }

  /// Whether its process lives, if that can be seen from here.
  [[nodiscard]] std::optional<bool> lives() const {
    // A claim without text is being made, and its maker will see ours; or its maker is dead.
    if (beat.empty()) return false;
    if (space != process_space()) return {};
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
  std::string text, host, id, space, start, inode, beat;
};

bool may_work_together(std::string_view role, std::string_view other) {
  const auto bears_company = [](std::string_view r) { return !r.empty() && r != writing_role; };
  return role != other && bears_company(role) && bears_company(other);
}

/// Those that exclude the claim `own`, or all.
std::vector<fs::path> rival_claims(const JournalFolder& folder, const fs::path& own = {}) {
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

/// Watches another host's claim for a beat. `now` is by the file server's clock.
bool claim_beats(const SeenClaim& claim, fs::file_time_type now, milliseconds patience,
                 const std::function<bool()>& give_up) {
  constexpr milliseconds glance{50};
  for (milliseconds waited{0}; waited < patience; waited += glance) {
    // Reading opens the file, and that makes NFS refresh its time too.
    const std::string text = first_line_of(claim.file);
    if (text != claim.text) return !text.empty();
    if (claim.is_older_than(now + waited - patience)) return false;
    if (give_up && give_up()) return true;
    std::this_thread::sleep_for(glance);
  }
  return false;
}

}  // namespace

// Each contender writes its own claim and then looks for others, so of two at least one sees the
// other. If both do, both withdraw, and try again after a random pause.
Claim::Claim(JournalFolder folder, milliseconds patience, const std::function<bool()>& give_up,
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
      write_beat(support::PosixFile::Mode::create);
      const auto now = last_write_time(file_);
      for (const fs::path& file : rival_claims(folder_, file_)) {
        const SeenClaim other(file);
        const std::optional<bool> lives = other.lives();
        if (lives ? *lives : claim_beats(other, now, patience, give_up)) {
          rival = other.claimant();
          break;
        }
        fs::remove(other.file);
      }
      if (!rival && exists(file_)) break;
    } catch (const std::system_error& error) {
      // A run that ends takes the empty folder with it.
      const bool is_race = error.code() == std::errc::no_such_file_or_directory ||
                           error.code() == std::errc::file_exists;
      if (!is_race || attempt >= 4 * attempts) {
        withdraw();
        throw;
      }
    } catch (...) {
      withdraw();
      throw;
    }
    withdraw();
    // A shard that meets a writer's claim waits, so the writer need not contend with it.
    if (rival && (attempt >= attempts || (role == writing_role && parse_shard(rival->role)))) {
      throw ClaimTaken(fmt::format("{}: another run is working on it ({}); wait, or stop that run",
                                   folder_.result().string(), rival->owner),
                       *rival);
    }
    std::this_thread::sleep_for(milliseconds(50 + std::random_device{}() % 100));
  }
  heart_ = std::thread([this] { beat_until_released(); });
}

Claim::~Claim() {
  {
    const std::lock_guard lock(mutex_);
    released_ = true;
  }
  wake_.notify_all();
  heart_.join();
  withdraw();
}

void confirm_claim(const fs::path& claim_file) {
  // Unlike a look at its name, opening it makes NFS ask the server.
  if (std::ifstream(claim_file) || (errno != ENOENT && errno != ESTALE)) return;
  throw std::runtime_error(
      fmt::format("{}: this run's claim is gone: another run took over, or the folder was removed, "
                  "or this node does not share it",
                  claim_file.parent_path().string()));
}

void Claim::write_beat(support::PosixFile::Mode mode) {
  support::PosixFile file(file_, mode);
  file.write_at(0, fmt::format("{} {} {:012}\n", owner_, inode_text(file_), beats_++));
  file.close();
}

void Claim::beat_until_released() {
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, std::chrono::seconds(1), [&] { return released_; })) {
    try {
      write_beat(support::PosixFile::Mode::update);
    } catch (const std::system_error&) {
      // The next beat may succeed, and confirm() reports a claim that is gone.
    }
  }
}

void Claim::withdraw() const {
  unlink(file_.c_str());
  rmdir(folder_.path().c_str());
}

std::vector<Claimant> running_claimants(const JournalFolder& folder) {
  std::vector<Claimant> running;
  for (const fs::path& file : rival_claims(folder)) {
    const SeenClaim claim(file);
    const bool recent = !claim.is_older_than(fs::file_time_type::clock::now() - claim_patience);
    if (claim.lives().value_or(recent)) running.push_back(claim.claimant());
  }
  return running;
}

}  // namespace mfsweep::store
