#pragma once

#include <functional>
#include <future>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "sweep/ranks/chores.hpp"
#include "sweep/ranks/crew.hpp"

namespace mfsweep::sweep {

/// A rank's main thread during a chore. The work runs aside, while this thread carries the team's
/// letters and shows that the rank is alive. The members are spread evenly over the ranks.
class Teamwork {
 public:
  Teamwork(const Session& session, const StopSignals& signals, int threads);

  /// On rank 0: the result of its own `part` of the chore, which must own all that it uses. None if
  /// it has to do the chore alone: with one rank, and once any rank has failed or been silent.
  /// With an `activity`, it throws like Crew::give_way.
  template <class Part>
  auto lead(const Chore& chore, Crew& crew, const char* activity, Part part) {
    const auto result = std::make_shared<std::optional<std::invoke_result_t<Part, Worker>>>();
    lead_work(chore, crew, activity, [=](const Worker& worker) { result->emplace(part(worker)); });
    return std::move(*result);
  }
  /// Why rank 0 works alone, if a rank has failed. It is given once.
  std::string take_failure() { return std::exchange(failure_, {}); }

  /// On the other ranks: does any chore that rank 0 has begun, and calls `meanwhile` in its pauses.
  void serve(const std::function<void()>& meanwhile);

 private:
  /// A letter ends in its chore's number and its kind.
  enum class Kind : char { chore, team, alive, done, failed, stop, disband };
  struct Notice {
    int from = 0;  ///< a member
    int serial = 0;
    Kind kind = Kind::alive;
    std::string bytes{};
  };
  struct Desk;
  struct Roll;

  void lead_work(const Chore& chore, Crew& crew, const char* activity,
                 std::function<void(const Worker&)> work);
  void hear_members(Roll& roll, Crew& crew);
  void disband();
  void help(const Chore& chore, const std::function<void()>& meanwhile);
  std::future<void> start(std::function<void(const Worker&)> work);
  /// Moves the team's letters both ways, or else pauses. Returns those that are for this thread.
  std::vector<Notice> carry_letters();
  std::optional<Notice> receive();
  void send(int member, Kind kind, std::string bytes = {});
  void send_to_members(Kind kind, const std::string& bytes = {});
  [[nodiscard]] int rank_of(int member) const;
  [[nodiscard]] int member_at(int rank) const;

  const Session& session_;
  const StopSignals& signals_;
  int threads_;
  int members_;
  Mailbox mailbox_;
  int serial_ = 0;  ///< of the latest chore
  std::shared_ptr<Desk> desk_;
  std::shared_ptr<store::Team> team_;
  std::vector<Notice> early_;  ///< from members that heard of a chore sooner
  double last_letter_ = 0;
  bool is_disbanded_ = false;
  std::string failure_;
};

}  // namespace mfsweep::sweep
