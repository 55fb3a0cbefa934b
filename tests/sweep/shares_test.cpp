#include "sweep/schedule/shares.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

namespace mfsweep::sweep {
namespace {

/// The most expensive share over the mean, where cost also depends on what the shares do not know.
double imbalance_of_shares(const std::string& axes, int shapes, int count) {
  const job::Job job =
      job::parse_job(axes + "\nfil_ratio = 2\n[[shape]]\nkind = 'kite'\nsize = { from = 1, to = " +
                     std::to_string(shapes) + ", step = 1 }\n");
  const Shares shares(job, count);
  std::vector<double> costs(static_cast<std::size_t>(count));
  for (Count unit = 0; unit < UnitSpace(job).units(); ++unit) {
    const Method method = job.grid.method(unit);
    costs.at(static_cast<std::size_t>(shares.share_of(unit))) +=
        std::pow(method.n, 2.5) / method.aux * (job.grid.shape_index(unit) % 4 == 3 ? 10 : 1);
  }
  return std::ranges::max(costs) * count / std::reduce(costs.begin(), costs.end());
}

TEST(Shares, CostAboutTheSame) {
  const std::string ns = "N = { from = 50, to = 1000, step = 50 }\n";
  EXPECT_LT(imbalance_of_shares(ns + "aux_ratio = 0.9", 1, 4), 1.1);
  EXPECT_LT(imbalance_of_shares(ns + "aux_ratio = 0.9", 4, 4), 1.1);
  EXPECT_LT(imbalance_of_shares(ns + "aux_ratio = {from = 0.3, to = 0.9, count = 8}", 4, 4), 1.1);
  EXPECT_LT(imbalance_of_shares(ns + "aux_ratio = {from = 0.3, to = 0.9, count = 200}", 50, 100),
            1.1);
  EXPECT_LT(imbalance_of_shares("N = 99\naux_ratio = {from = 0.3, to = 0.9, count = 70000}", 2, 7),
            1.1);
}

}  // namespace
}  // namespace mfsweep::sweep
