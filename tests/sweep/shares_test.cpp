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

TEST(Shares, CountAllUnknownsOfAShape) {
  // By N alone, the two large matrices could go to one share.
  for (int small = 0; small < 4; ++small) {
    std::string text = "N = 100\naux_depth = 0.3\nrho_fil = 9\n";
    for (int i = 0; i < small + 2; ++i) {
      text += "[[shape]]\nkind = 'circle'\nradius = " + std::to_string(i + 1) +
              (i == 0 || i == small + 1 ? "\nn_factor = 20\n" : "\n");
    }
    const Shares shares(job::parse_job(text), 2);
    EXPECT_NE(shares.share_of(0), shares.share_of(small + 1)) << small;
  }
}

}  // namespace
}  // namespace mfsweep::sweep
