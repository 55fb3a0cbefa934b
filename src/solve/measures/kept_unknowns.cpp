#include <memory>
#include <utility>

#include "solve/measures/measures.hpp"

namespace mfsweep::solve {
namespace {

template <class T>
class KeptUnknowns {
 public:
  KeptUnknowns(const Method& method, const Rung& rung, Matrix<T> rows, const SolvedLoad& load)
      : method_(method),
        rung_(rung),
        rows_(std::make_shared<const Matrix<T>>(std::move(rows))),
        bounds_(load.bounds),
        partial_sum_(load.partial_sum),
        wall_rung_(load.field_rung) {}

  /// As in a solve with these points, the sums take the shortest arithmetic whose bounds hold both
  /// there and on the walls.
  void operator()(const Scene& scene, Judge& judge) const {
    const BigPrecision precision(rung_.scalar_bits());
    if constexpr (limb_count<T> != 1) {
      if (wall_rung_.limbs == 1 && sum_field<InDouble<T>>(scene, Rung{}, judge)) return;
    }
    if constexpr (limb_count<T> != 1 && limb_count<T> != 2) {
      if (wall_rung_ != rung_ &&
          sum_field<WithReal<T, Limbs<2>>>(scene, Rung::at_least(precision::dd), judge))
        return;
    }
    sum_field<T>(scene, rung_, judge);
  }

 private:
  /// Returns whether the bounds hold.
  template <class Narrow>
  bool sum_field(const Scene& scene, const Rung& rung, Judge& judge) const {
    judge.clear_field();
    SolvedLoad load{std::move(judge), bounds_, partial_sum_};
    SolvedLoad* const only = &load;
    const Layout<Narrow> layout = model::discretize<Narrow>(scene, method_, rung);
    const Matrix<Narrow> rows = convert<Narrow>(rows_->view());
    measure_answers<Narrow>({scene, rung, layout, rows.view(), {&only, 1}});
    judge = std::move(load.judge);
    return judge.on_field().ok();
  }

  Method method_;
  Rung rung_;
  std::shared_ptr<const Matrix<T>> rows_;
  SolutionBounds bounds_;
  Magnitude partial_sum_;
  Rung wall_rung_;
};

}  // namespace

template <Scalar T>
KeptSolution kept_unknowns(const Method& method, const Rung& rung, Matrix<T> rows,
                           const SolvedLoad& load) {
  return KeptUnknowns<T>(method, rung, std::move(rows), load);
}

#define MFSWEEP_KEPT_UNKNOWNS(T) \
  template KeptSolution kept_unknowns<T>(const Method&, const Rung&, Matrix<T>, const SolvedLoad&);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_KEPT_UNKNOWNS)

}  // namespace mfsweep::solve
