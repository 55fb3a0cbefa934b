#pragma once

#include <string>
#include <vector>

#include "sweep/machine/launcher.hpp"
#include "sweep/machine/session.hpp"

namespace mfsweep::sweep {

/// Returns a text such as "Open MPI v4.1.4". MPI need not be initialized.
std::string mpi_version();

/// MPI for the life of one command. Without a launcher, or with a single rank, MPI is never
/// started, which saves a third of a second. Only the thread that made the session may use it.
class MpiSession final : public Session {
 public:
  /// Throws InputError if Slurm started several tasks that MPI does not join into one world.
  MpiSession();
  /// Calls MPI_Finalize, unless an exception is in flight, when the other ranks may never join it.
  ~MpiSession() override;

  [[nodiscard]] std::vector<std::string> gather_on_node(const std::string& text) const override;
  [[nodiscard]] std::vector<std::string> gather(const std::string& text) const override;
  [[nodiscard]] std::unique_ptr<Transport> open_transport() const override;
  void abort_ranks(int exit_status) const override;
  [[nodiscard]] std::string mpi_version() const override { return sweep::mpi_version(); }
  /// Collective. Ends MPI before the destructor would.
  void finalize();

 private:
  bool started_ = false;
};

}  // namespace mfsweep::sweep
