#include "mfs/precision/second_opinion.hpp"

#include <optional>

#include "mfs/model/settings.hpp"
#include "mfs/precision/comparison.hpp"
#include "mfs/system/system.hpp"

namespace mfsweep::mfs {
namespace {

/// Whether a cell is one for which double precision promises `ok`, to within the measures' bounds.
bool is_easy(const physics::Scene& scene, const Measures& measures) {
  return scene.options().problem == Problem::exterior && measures.log10_cond < 8.01 &&
         std::min(measures.log10_error, measures.log10_residual) > -8.02;
}

/// What is promised to nine digits.
void take_answers(const CellResult& from, CellResult& to) {
  to.field = from.field;
  to.field_imag = from.field_imag;
  to.far_field = from.far_field;
  to.far_field_imag = from.far_field_imag;
  to.echo_width = from.echo_width;
  to.measures.force_x = from.measures.force_x;
  to.measures.force_y = from.measures.force_y;
}

/// Each of its solves is made once, when a cell first needs it.
class SecondOpinion {
 public:
  SecondOpinion(const physics::Scene& scene, const Method& method, MatrixResult& result)
      : scene_(scene), method_(method), result_(result) {}

  void review(std::size_t load) {
    const CellResult& cell = result_.cells[load];
    if (cell.status != Status::roundoff || cell.cap != Cap::none) return;
    if (is_ok_without_points(load)) return mend(load, true);
    if (cell.path == Path::circle && method_.solver == Solver::automatic) return stand_in(load);
    if (method_.solver != Solver::fft && is_easy(scene_, cell.measures)) mend(load, false);
  }

 private:
  bool is_ok_without_points(std::size_t load) {
    if (scene_.points().empty()) return false;
    if (!bare_) {
      const physics::Scene bare(scene_.shape(), scene_.options(), scene_.filaments(), {},
                                scene_.noises());
      bare_ = system_for(bare.shape(), method_, bare.options()).solve(bare, method_);
    }
    return bare_->cells[load].status == Status::ok;
  }

  const MatrixResult& exact() {
    Method climbing = method_;
    climbing.digits = precision::automatic;
    climbing.solver = Solver::automatic;
    if (!exact_) exact_ = dense_system.solve(scene_, climbing);
    return *exact_;
  }

  void stand_in(std::size_t load) {
    result_.cells[load] = exact().cells[load];
    if (result_.cond_status == Status::ok) return;
    result_.cond_status = exact().cond_status;
    result_.cond_cap = exact().cond_cap;
    result_.log10_cond = exact().log10_cond;
  }

  void mend(std::size_t load, bool measures_are_ok) {
    const CellResult& truth = exact().cells[load];
    if (truth.status != Status::ok) return;
    // The points may have sent the cell down another path, whose measures nothing vouches for.
    CellResult mended = (measures_are_ok ? *bare_ : result_).cells[load];
    take_answers(truth, mended);
    if (!measures_are_ok && !is_within_promise(mended, truth, scene_.options().error_floor)) return;
    if (result_.cond_status != Status::ok) result_.log10_cond = mended.measures.log10_cond;
    mended.status = result_.cond_status = Status::ok;
    result_.cells[load] = std::move(mended);
  }

  const physics::Scene& scene_;
  const Method& method_;
  MatrixResult& result_;
  std::optional<MatrixResult> bare_;
  std::optional<MatrixResult> exact_;
};

}  // namespace

void ask_the_ladder(const physics::Scene& scene, const Method& method, MatrixResult& result) {
  if (method.n > most_dense_sources || method.cutoff > 0) return;
  SecondOpinion opinion(scene, method, result);
  for (std::size_t load = 0; load < result.cells.size(); ++load) opinion.review(load);
}

}  // namespace mfsweep::mfs
