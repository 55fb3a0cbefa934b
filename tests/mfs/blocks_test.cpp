#include <gtest/gtest.h>

#include "contract_bounds.hpp"
#include "model/layout.hpp"

namespace mfsweep::mfs {
namespace {

struct SymmetricCase {
  Curve shape;
  int n;
  int order;
};

std::vector<SymmetricCase> symmetric_cases() {
  const Curve pinwheel({{1, 1}, {4, {0.02, 0.03}}, {-2, {0.1, -0.04}}});
  const Curve paddle({{1, 1}, {5, {0.01, 0.02}}, {-3, {0.05, -0.02}}});
  return {{Curve::kite(1), 31, 2},
          {Curve::kite(1), 32, 2},
          {Curve::ellipse(2, 1), 30, 4},
          {Curve::ellipse(2, 1), 32, 4},
          {Curve::star(1, 0.1, 5), 35, 10},
          {Curve::star(1, 0.1, 5), 40, 10},
          {Curve::star(1, 0.1, 5), 5, 10},
          {Curve::polygon(1, 6, 0.3), 36, 12},
          {Curve::polygon(1, 6, 0.3), 27, 6},
          {Curve::polygon(1, 4, 0.3), 4, 8},
          {pinwheel, 33, 3},
          {paddle, 32, 4}};
}

void expect_blocks_match_plain(Cell cell, Solver plain_solver) {
  const CellSolution blocks = solve_cell(cell);
  cell.method.solver = plain_solver;
  const CellSolution plain = solve_cell(cell);
  ASSERT_EQ(blocks.status, Status::ok);
  ASSERT_EQ(plain.status, Status::ok);
  const auto [share, measure] = testing::worst_miss(blocks, plain.measures, 1e-11);
  EXPECT_LE(share, 0.1) << measure;
  for (int l = 0; l < cell.method.n; ++l) {
    EXPECT_NEAR(blocks.currents[l], plain.currents[l],
                1e-9 * std::pow(10, plain.measures.log10_current_max));
  }
}

TEST(Blocks, GiveThePlainSolversCurrentsOnEveryRung) {
  for (const auto& [shape, n, order] : symmetric_cases()) {
    for (const int digits : {16, 32, 48, 64, 80}) {
      SCOPED_TRACE(::testing::Message()
                   << "N " << n << ", order " << order << ", digits " << digits);
      const Scheme scheme = digits % 32 == 0 ? Scheme::bounded : Scheme::traditional;
      Cell cell{shape,
                {.n = n, .aux = 0.88, .scheme = scheme, .digits = digits},
                {1.4, 37},
                {.probes = 31}};
      EXPECT_EQ(model::system_size(shape, cell.method, cell.options).symmetry.order(), order);
      expect_blocks_match_plain(cell, Solver::lu);
      cell.method.oversampling = digits == 32 ? 1.5 : 3;
      expect_blocks_match_plain(cell, Solver::qr);
    }
  }
}

TEST(Blocks, GiveTheCondOfTheSvdInACavity) {
  for (const auto& [shape, n, order] : symmetric_cases()) {
    SCOPED_TRACE(::testing::Message() << "N " << n << ", order " << order);
    expect_blocks_match_plain({shape,
                               {.n = n, .aux = 1.1, .placement = Placement::scaled},
                               {0.5, 200},
                               {.problem = Problem::interior}},
                              Solver::svd);
  }
}

}  // namespace
}  // namespace mfsweep::mfs
