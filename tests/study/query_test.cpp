#include <gtest/gtest.h>

#include "mfs/keys/axis_table.hpp"
#include "study/query/csv.hpp"
#include "study/query/selection.hpp"
#include "study/report/packing.hpp"

namespace mfsweep::study {
namespace {

store::ResultDimension named(std::string_view name) { return {std::string(name), "", {1}, {}}; }

TEST(Roles, LetBestChooseAmongMatricesAlone) {
  for (const mfs::AxisKey& key : mfs::axis_table) {
    EXPECT_EQ(poses_problem(named(key.name)), key.changes != mfs::Changes::matrix) << key.name;
  }
  EXPECT_TRUE(poses_problem(named("of_a_later_release")));
  EXPECT_EQ(role_of(named("rho_aux")), Role::aux);
  EXPECT_EQ(role_of(named("phi_fil")), Role::filament_angle);
}

TEST(Selection, SpreadKeepsBothEnds) {
  EXPECT_EQ(subsample({0, 1, 2, 3, 4, 5, 6}, 3), (Indices{0, 3, 6}));
}

TEST(Csv, TextStaysText) {
  EXPECT_EQ(csv_field("=1+1"), "\"'=1+1\"");
  EXPECT_EQ(csv_field("a\"b"), "\"a\"\"b\"");
}

TEST(Packing, WritesDifferences) {
  Packer packer(0.5);
  std::string text;
  for (const double value : {1.0, 0.5, no_value, -HUGE_VAL}) packer.append(value, text);
  EXPECT_EQ(text, "HEAB");
}

}  // namespace
}  // namespace mfsweep::study
