// Made-up cells go through journals and results, in windows far smaller than a real run's.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "store/journal/claimed_journal.hpp"
#include "store/result/result_writer.hpp"
#include "test_folder.hpp"

namespace mfsweep::store {
namespace {

job::Job merge_job(std::vector<std::string> overrides = {}) {
  return job::parse_job(R"(
    N = [9, 5, 7]
    aux_ratio = [0.5, 0.6]
    fil_ratio = [2, 3, 4, 5, 6]
    keep = ["currents"]
    measure = ["insensitivity"]
    observe = [1, 2]
    [[shape]]
    kind = "circle"
    radius = [1, 2])",
                        "job", {std::move(overrides)});
}

/// Values that tell a cell's settings, and not its place in a grid.
solve::MatrixResult made_up_cell(const job::Job& job, Count cell) {
  const model::SceneCell at =
      job.cell(cell / job.grid.filament_count(), cell % job.grid.filament_count());
  const double of_matrix = 1000 * at.bodies.diameter() + at.method.n * at.method.aux;
  const double of_cell = of_matrix + 100 * at.filament.size;
  CellResult result{.status = Status::ok,
                    .digits = at.method.n,
                    .measures = {.log10_error = of_cell, .log10_current_swing = -of_cell},
                    .log10_reference_error = -20 - at.filament.size * at.bodies.diameter(),
                    .currents = std::vector(at.method.n, of_cell + 1),
                    .swing = std::vector(at.method.n, of_cell + 2),
                    .log10_roundoff_current = {of_cell + 3, of_cell + 4},
                    .log10_roundoff_potential = {of_cell + 5, of_cell + 6}};
  return {.cond_status = Status::ok,
          .log10_cond = of_matrix,
          .log10_potential_gain = {of_matrix + 1, of_matrix + 2},
          .cells = {result}};
}

using MergedMaps = std::map<std::string, std::vector<double>>;

/// The parameter is the number of cells in a window: less than a matrix has, a few more, or all.
class Merge : public testing::TestWithParam<int> {
 protected:
  void save(const job::Job& job, std::vector<Count> cells,
            const std::function<void(solve::MatrixResult&)>& change = {}) {
    std::ranges::shuffle(cells, std::mt19937(7));
    std::string records;
    for (const Count cell : cells) {
      solve::MatrixResult result = made_up_cell(job, cell);
      if (change) change(result);
      std::string row;
      RowLayout(job).append(row, cell, result, 0);
      append_record(records, job_key(job.toml), row);
    }
    claimed.save_job(job.toml);
    support::PosixFile(journal.cell_file(job_key(job.toml), std::to_string(++files), 0),
                       support::PosixFile::Mode::create)
        .write_at(0, records);
  }

  static std::vector<Count> cells_of(const job::Job& job) {
    std::vector<Count> cells(job.grid.cell_count());
    std::iota(cells.begin(), cells.end(), 0);
    return cells;
  }

  Tally write(const job::Job& job) {
    const MergeWorkspace space{folder.path(), GetParam() * RowLayout(job).largest_row_bytes(),
                               4000};
    const Tally tally =
        write_result(claimed.temporary_path(), job, SavedWork(journal), {}, space).tally;
    claimed.publish();
    claimed.clear();
    return tally;
  }

  void expect_made_up_maps(const job::Job& job) const {
    const ResultReader result(journal.result());
    MergedMaps maps;
    for (const ResultVariable& variable : result.variables()) {
      maps[variable.name] = result.read_all(variable.name);
    }
    const Count filaments = job.grid.filament_count();
    const Count auxes = job.grid.axis(mfs::axis::aux).size();
    const Count sources = job.grid.largest_n();
    for (const Count cell : cells_of(job)) {
      const Count matrix = cell / filaments;
      const auto shape = static_cast<Count>(job.grid.shape_index(matrix));
      const Method method = job.grid.method(matrix);
      const solve::MatrixResult made = made_up_cell(job, cell);
      const CellResult& own = made.cells[0];
      const Count line = shape * auxes + matrix % auxes;
      const std::vector<std::tuple<std::string, Count, double>> expected{
          {"status", cell, 0},
          {"digits", cell, method.n},
          {"log10_error", cell, own.measures.log10_error},
          {"log10_cond", matrix, made.log10_cond},
          {"log10_potential_gain", 2 * matrix + 1, made.log10_potential_gain[1]},
          {"log10_roundoff_current", 2 * cell, own.log10_roundoff_current[0]},
          {"log10_roundoff_potential", 2 * cell + 1, own.log10_roundoff_potential[1]},
          {"currents", cell * sources, own.currents[0]},
          {"swing", cell * sources + method.n - 1, own.swing[0]},
          {"log10_reference_error", shape * filaments + cell % filaments,
           own.log10_reference_error},
          {"rate_cond", line, method.aux},
          {"rate_error", line * filaments + cell % filaments, method.aux}};
      for (const auto& [name, at, value] : expected) {
        ASSERT_NEAR(maps[name].at(at), value, 1e-9) << name << " of cell " << cell;
      }
      ASSERT_EQ(std::isnan(maps["currents"][(cell + 1) * sources - 1]), method.n < sources);
    }
  }

  TestFolder folder;
  JournalFolder journal{folder / "out.h5"};
  ClaimedJournal claimed{journal};
  int files = 0;
};

TEST_P(Merge, RowsInAnyOrderAndFromAnEarlierResultReachTheirCells) {
  const job::Job job = merge_job();
  std::array<std::vector<Count>, 2> halves;
  for (const Count cell : cells_of(job)) halves[cell % 7 < 3].push_back(cell);
  save(job, halves[0]);
  const Tally first = write(job);
  EXPECT_EQ(first[Status::ok], halves[0].size());
  EXPECT_EQ(first[Status::pending], halves[1].size());
  save(job, halves[1]);
  save(job, halves[1]);
  const Tally second = write(job);
  EXPECT_EQ(second[Status::ok], job.grid.cell_count());
  EXPECT_EQ(second.matrices(Status::ok), job.grid.matrix_count());
  expect_made_up_maps(job);
}

TEST_P(Merge, AFailedCellGivesWayToASolvedOneInEitherOrder) {
  const job::Job job = merge_job();
  const auto fail = [](solve::MatrixResult& result) {
    result = {.cond_status = Status::failed, .cells = {{.status = Status::failed}}};
  };
  save(job, cells_of(job), fail);
  EXPECT_EQ(write(job)[Status::failed], job.grid.cell_count());
  save(job, cells_of(job));
  save(job, cells_of(job), fail);
  write(job);
  expect_made_up_maps(job);
}

TEST_P(Merge, CellsOfSmallerJobsMoveToTheirNewPlaces) {
  const job::Job first = merge_job({"N=[7]", "fil_ratio=[5, 3]", "shape.radius=2"});
  const job::Job second = merge_job({"N=[5, 7]", "fil_ratio=[3, 4, 5]"});
  const job::Job third = merge_job();
  const auto new_in = [](const job::Job& job, const job::Job& old) {
    std::vector<Count> cells = cells_of(job);
    const Count filaments = job.grid.filament_count();
    std::erase_if(cells, [&](Count cell) {
      const job::Coordinates at = job.grid.coordinates(cell / filaments, cell % filaments);
      return job::matching_cell(job.grid, at, old.grid).has_value();
    });
    return cells;
  };
  save(first, cells_of(first));
  write(first);
  save(second, new_in(second, first));
  save(third, new_in(third, second));
  EXPECT_EQ(SavedWork(journal).latest_job()->toml, third.toml);
  write(third);
  expect_made_up_maps(third);
}

TEST_P(Merge, FieldsFollowTheirWallAndFormulaIntoALargerJob) {
  const auto job_with = [](const std::string& walls, const std::string& data) {
    return job::parse_job(R"(
      N = [5, 7]
      aux_ratio = 0.5
      measure = ["field"]
      at = [[2, 0], [0, 3]]
      shape = { kind = "circle", radius = 1 })",
                          "job", {{"wall=" + walls, "data=" + data}});
  };
  const auto field_of = [](const job::Job& job, Count index) {
    const model::SceneCell cell = job.cell(job.grid.cell_coordinates(index));
    const double datum = std::stod(cell.options.formulas[cell.filament.formula]);
    return std::vector{datum + 10 * cell.method.n,
                       datum + 10 * static_cast<int>(cell.options.wall)};
  };
  const job::Job first = job_with("dirichlet", "[3, 1]");
  const job::Job second = job_with("[neumann, dirichlet]", "[1, 3]");
  const job::Job third = job_with("[dirichlet, neumann]", "[2, 3, 1]");
  for (const auto& [job, earlier] :
       {std::pair{&first, &first}, {&second, &first}, {&third, &second}}) {
    for (const Count cell : cells_of(*job)) {
      if (job != earlier &&
          job::matching_cell(job->grid, job->grid.cell_coordinates(cell), earlier->grid))
        continue;
      const std::vector<double> field = field_of(*job, cell);
      save(*job, {cell}, [&](solve::MatrixResult& result) { result.cells[0].field_at = field; });
    }
    if (job != &second) write(*job);
  }
  const ResultReader result(journal.result());
  for (const Count cell : cells_of(third))
    EXPECT_EQ(result.read_flat("field", 2 * cell, 2), field_of(third, cell)) << cell;
  EXPECT_EQ(result.find_dimension("data")->words, third.options.formulas);
  EXPECT_EQ(result.read_all("point_y"), (std::vector<double>{0, 3}));
  EXPECT_EQ(result.text_attribute("wall"), "dirichlet neumann");
  EXPECT_EQ(result.find_variable("field_imag"), nullptr);
}

TEST_P(Merge, AHigherCapReopensOnlyWhatACapStopped) {
  const job::Job low = merge_job({"max_digits=40"});
  for (const Cap cap : {Cap::none, Cap::max_digits, Cap::max_minutes, Cap::wall_nodes}) {
    save(low, {static_cast<Count>(cap)}, [&](solve::MatrixResult& result) {
      result.cells[0].status = Status::roundoff;
      result.cells[0].cap = cap;
    });
  }
  EXPECT_EQ(write(low)[Status::roundoff], 4);
  write(merge_job());
  EXPECT_EQ(ResultReader(journal.result()).read_flat("status", 0, 4),
            (std::vector<double>{1, 6, 6, 1}));
}

TEST_P(Merge, RowsThatDoNotFitTheJobArePassedOver) {
  const job::Job job = merge_job();
  save(job, {0}, [](solve::MatrixResult& result) { result.cells[0].currents.resize(10); });
  save(job, {1}, [](solve::MatrixResult& result) { result.cells[0].status = Status(-1); });
  save(job, {2});
  const Tally tally = write(job);
  EXPECT_EQ(tally.done(), 1);
  EXPECT_EQ(tally.damaged_records, 2);
}

TEST_P(Merge, AnyRangeOfAMapCanBeRead) {
  const job::Job job = merge_job();
  save(job, cells_of(job));
  write(job);
  const ResultReader result(journal.result());
  const std::vector<double> all = result.read_all("log10_error");
  const int count = std::min(GetParam(), 43);
  for (auto first = all.begin(); first + count <= all.end(); ++first) {
    ASSERT_EQ(result.read_flat("log10_error", first - all.begin(), count),
              std::vector(first, first + count));
  }
}

INSTANTIATE_TEST_SUITE_P(WindowSizes, Merge, testing::Values(2, 11, 1000));

}  // namespace
}  // namespace mfsweep::store
