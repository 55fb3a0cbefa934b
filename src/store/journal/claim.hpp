#pragma once

#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "mfsweep/error.hpp"
#include "store/journal/journal_folder.hpp"

namespace mfsweep::store {

/// A run on another host counts as dead once its claim has had no heartbeat for this long.
inline constexpr std::chrono::milliseconds claim_timeout{15000};

/// Throws if the claim's file is gone. Another run removes it when it takes this run for dead, for
/// example after a long suspension.
void confirm_claim(const std::filesystem::path& claim_file);

/// A claim has a role. It is empty for a plain run, and a shard's name for a shard that solves. A
/// shard claims one of these two roles while it saves the job or writes the result.
inline constexpr std::string_view opening_role = "opening";
inline constexpr std::string_view writing_role = "writing";

struct Claimant {
  std::string owner;  ///< An example is "process 12 on node7".
  std::string role;
};

/// Thrown when a live run holds a claim that excludes the requested one.
class ClaimTaken : public InputError {
 public:
  ClaimTaken(const std::string& message, Claimant by)
      : InputError(message), holder(std::move(by)) {}
  Claimant holder;
};

/// A lease on a result, which keeps other runs away from it. Only shards with different names may
/// hold claims at the same time.
///
/// The claim is a file in the journal's folder, and not a file lock, since NFS and Lustre may lack
/// locks. The file names the owner's process. It is rewritten every second, as a heartbeat for
/// other hosts, which cannot see that process.
class Claim {
 public:
  /// Creates the folder if needed. Throws ClaimTaken if a live run has the result. While it waits
  /// for a heartbeat in another host's claim, it calls `on_poll`, which may throw to end the wait.
  explicit Claim(JournalFolder folder, std::chrono::milliseconds timeout = claim_timeout,
                 const std::function<void()>& on_poll = {}, std::string_view role = {});
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  /// Removes the folder too, if nothing else is in it.
  ~Claim();

  /// Returns the unique name that appears in the names of this run's files.
  [[nodiscard]] const std::string& run() const { return run_; }
  void confirm() const { confirm_claim(file_); }

 private:
  void write_heartbeat(support::PosixFile::Mode mode);
  void send_heartbeats();
  void release() const;

  JournalFolder folder_;
  std::string run_;
  std::filesystem::path file_;
  std::string owner_;
  std::uint64_t heartbeats_ = 0;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool released_ = false;
  std::thread heartbeat_thread_;
};

/// Returns the runs that seem to be working in the folder, without waiting for a heartbeat.
std::vector<Claimant> running_claimants(const JournalFolder& folder);

}  // namespace mfsweep::store
