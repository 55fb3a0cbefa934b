// No journal may crash the reader or the writer of the result, or cost a sound record beside it.
// The first byte says how the rest is used: as the file, as the rows of a record with right
// checksums, as edits to real rows, or as a claim.

#include <cstdint>
#include <cstdlib>
#include <stdexcept>

#include "store/journal/claimed_journal.hpp"
#include "store/result/result_writer.hpp"

namespace {

using namespace mfsweep;

job::Job job_with(std::vector<std::string> overrides) {
  return job::parse_job(R"(
    N = [3, 4, 5]
    aux_ratio = 0.5
    fil_ratio = [2, 3, 4]
    keep = ["currents"]
    measure = ["insensitivity"]
    [[shape]]
    kind = "circle"
    radius = 1)",
                        "job", {std::move(overrides)});
}

std::string row_of(Count cell) {
  static const store::RowLayout layout(job_with({}));
  std::string row;
  const CellResult result{.status = Status::ok, .currents = {1, 2, 3}};
  layout.append(row, cell, {.cond_status = Status::ok, .cells = {result}}, 0);
  return row;
}

struct Bench {
  Bench() {
    create_directories(folder.path());
    store::ClaimedJournal(folder).save_job(stored->toml);
  }
  ~Bench() { remove_all(home); }

  std::filesystem::path home =
      std::filesystem::temp_directory_path() / ("mfsweep-" + support::unique_name());
  store::JournalFolder folder{home / "out.h5"};
  std::shared_ptr<const job::Job> stored = std::make_shared<const job::Job>(job_with({}));
  job::Job larger = job_with({"fil_ratio=[4, 5, 3, 2]", "max_digits=700"});
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const Bench bench;
  if (size == 0) return 0;
  const store::JobKey key = store::job_key(bench.stored->toml);
  const std::string input(data + 1, data + size);
  std::string bytes;
  if (data[0] % 4 == 0) {
    bytes = input;
  } else if (data[0] % 4 == 1) {
    store::append_record(bytes, key, input);
  } else if (data[0] % 4 == 2) {
    std::string rows = row_of(1) + row_of(5);
    for (std::size_t i = 1; i + 1 < size; i += 2) rows[data[i] % rows.size()] = char(data[i + 1]);
    store::append_record(bytes, key, rows);
  } else {
    support::PosixFile(bench.folder.path() / "claim-0", support::PosixFile::Mode::create)
        .write_at(0, input);
    store::running_claimants(bench.folder);
    return 0;
  }
  store::append_record(bytes, key, row_of(0));
  support::PosixFile(bench.folder.cell_file(key, "0", 0), support::PosixFile::Mode::create)
      .write_at(0, bytes);

  const job::Job& target = (data[0] & 4) != 0 ? bench.larger : *bench.stored;
  const store::MergeWorkspace space{bench.home, (data[0] & 8) != 0 ? 400U : 1U << 16, 600};
  const store::SavedWork saved(bench.folder, bench.stored);
  const store::Tally counted = store::count_saved_cells(saved, target, space);
  if (counted.finished() == 0) throw std::logic_error("a sound record was lost");
  if (data[0] < 0xf0) return 0;  // HDF5 takes a hundred times as long as the rest
  const store::Tally written =
      store::write_result(bench.home / "draft", target, saved, {}, space).tally;
  if (written.by_status != counted.by_status) throw std::logic_error("status and run disagree");
  return 0;
}
