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

/// How long a claim from another host may stand still before its run counts as dead.
inline constexpr std::chrono::milliseconds claim_patience{15000};

/// Throws if another run has taken this claim's for dead, as after a long suspension.
void confirm_claim(const std::filesystem::path& claim_file);

/// A shard's role is its name. It has these while it saves the job, and while it writes the result.
inline constexpr std::string_view opening_role = "opening";
inline constexpr std::string_view writing_role = "writing";

struct Claimant {
  std::string owner;  ///< such as "process 12 on node7"
  std::string role;
};

/// A live run has a claim that excludes this one.
class ClaimTaken : public InputError {
 public:
  ClaimTaken(const std::string& message, Claimant by)
      : InputError(message), holder(std::move(by)) {}
  Claimant holder;
};

/// One run's right to a result: the sole one, except that different shards may work side by side.
/// It is a file in the journal folder, and no lock, since NFS and Lustre may have none. The file
/// names the process, and is rewritten each second for other hosts.
class Claim {
 public:
  /// Makes the folder. Throws ClaimTaken if a live run has the result. `give_up` is asked while it
  /// watches another host's claim, and may throw.
  explicit Claim(JournalFolder folder, std::chrono::milliseconds patience = claim_patience,
                 const std::function<bool()>& give_up = {}, std::string_view role = {});
  Claim(const Claim&) = delete;
  Claim& operator=(const Claim&) = delete;
  /// Removes the folder too, if nothing else is in it.
  ~Claim();

  /// The name that this run's files bear, and those of no other.
  [[nodiscard]] const std::string& run() const { return run_; }
  void confirm() const { confirm_claim(file_); }

 private:
  void write_beat(support::PosixFile::Mode mode);
  void beat_until_released();
  void withdraw() const;

  JournalFolder folder_;
  std::string run_;
  std::filesystem::path file_;
  std::string owner_;
  std::uint64_t beats_ = 0;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool released_ = false;
  std::thread heart_;
};

/// The runs that seem to be at work in the folder. It never waits.
std::vector<Claimant> running_claimants(const JournalFolder& folder);

}  // namespace mfsweep::store
