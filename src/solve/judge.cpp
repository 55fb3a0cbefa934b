#include "solve/judge.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "model/measured_points.hpp"

namespace mfsweep::solve {
namespace {

// The share of a value that its bound may reach. 0.01 decades are 2.3%, and 0.02 decades 4.5%.
constexpr double norm_share = 1e-3;  ///< for ‖b‖ and ‖x‖, which share 0.01 decades with σ_min
constexpr double size_share = 2e-3;  ///< the oscillation moves by at most twice this
constexpr double floored_share = 0.04;
constexpr double answer_share = 5e-10;  ///< half of the promised 1e-9
constexpr double mean_floor = 0.99e-5;  ///< of the largest current

}  // namespace

Verdict judge_singular_values(const SingularEstimates& sigma, double fraction) {
  Verdict verdict;
  for (const Estimate& value : {sigma.smallest, sigma.largest}) {
    if (value.value.is_zero()) verdict.reject();
    verdict.require_relative(value, fraction);
  }
  return verdict;
}

void Judge::take_currents(const CurrentEstimates& currents, Magnitude smallest) {
  for (const Estimate& norm : {currents.data_norm, currents.norm})
    on_currents_.require_relative(norm, norm_share);
  for (const Estimate& size : {currents.largest, currents.swing, currents.swing_norm})
    on_currents_.require_relative(size, size_share);
  on_currents_.require_floored(currents.mean, floored_share, currents.largest.value * mean_floor);

  has_zero_data_ = currents.data_norm.is_exactly_zero();
  has_equal_currents_ = currents.swing.is_exactly_zero();
  lacks_cond_ = std::isnan(smallest.log10());
  Measures& measures = result_.measures;
  measures.log10_cond_eff = (currents.data_norm.value / (smallest * currents.norm.value)).log10();
  measures.log10_current_max = currents.largest.value.log10();
  measures.log10_current_mean = currents.mean.value.log10();
  measures.log10_current_swing = currents.swing.value.log10();
  measures.oscillation = has_equal_currents_ ? no_value : currents.oscillation;
}

double Judge::judge_floored(const Estimate& estimate, Magnitude fixed_error) {
  on_field_.require_floored(estimate, floored_share,
                            error_floor_of(scene_->options().error_floor, fixed_error),
                            expected_error_, fixed_error);
  return estimate.value.log10();
}

void Judge::take_wall(const WallEstimates& wall) {
  Measures& measures = result_.measures;
  lacks_reference_ = !(wall.reference_error < HUGE_VAL);
  if (!lacks_reference_) measures.log10_error = judge_floored(wall.error, wall.reference_error);
  has_zero_wall_data_ = wall.data_size.is_exactly_zero();
  if (!has_zero_wall_data_) {
    on_field_.require_relative(wall.data_size, size_share);
    measures.log10_residual = judge_floored(wall.residual * (1 / wall.data_size.value));
  }
  lacks_offset_ = !model::has_offset(scene_->options()) || !wall.has_offset;
  if (!lacks_offset_) measures.log10_offset = judge_floored(wall.offset);
}

void Judge::take_field_error(const Estimate& error, Magnitude reference_error) {
  lacks_field_error_ = !(reference_error < HUGE_VAL);
  if (!lacks_field_error_)
    result_.measures.log10_field_error = judge_floored(error, reference_error);
}

void Judge::take_answer(double value, Magnitude bound) {
  on_field_.require_relative({larger(Magnitude(value), 1), bound}, answer_share);
}

void Judge::take_far_field(Point value, Magnitude bound) {
  const double width = 2 * std::numbers::pi * std::norm(value);
  result_.far_field.push_back(value.real());
  result_.far_field_imag.push_back(value.imag());
  result_.echo_width.push_back(width);
  if (std::isfinite(width)) take_answer(width, bound * (4 * std::numbers::pi * std::abs(value)));
}

void Judge::clear_field() {
  on_field_ = {};
  result_.far_field = result_.far_field_imag = result_.echo_width = {};
}

bool Judge::has_only_explained_measures() const {
  const Measures& m = result_.measures;
  const auto finite_unless = [](double value, bool excused) {
    return std::isfinite(value) || (excused && value != HUGE_VAL);
  };
  // The logarithm of an exact 0 is −∞.
  const auto is_log = [](double value, bool may_lack) {
    return value < HUGE_VAL || (may_lack && std::isnan(value));
  };
  return finite_unless(m.log10_cond_eff, has_zero_data_ || lacks_cond_) &&
         finite_unless(m.log10_current_max, has_equal_currents_) &&
         finite_unless(m.log10_current_swing, has_equal_currents_) &&
         finite_unless(m.oscillation, has_equal_currents_) && is_log(m.log10_current_mean, false) &&
         is_log(m.log10_error, lacks_reference_) && is_log(m.log10_residual, has_zero_wall_data_) &&
         is_log(m.log10_field_error, lacks_field_error_) && is_log(m.log10_offset, lacks_offset_);
}

bool Judge::has_only_explained_answers() const {
  const Options& options = scene_->options();
  if (!options.force && options.far_angle.empty() && scene_->points().empty() &&
      options.at.empty() && !options.charge)
    return true;
  const model::FilamentPlace place = (*model::filament_places(*scene_))[filament()];
  // Only very large currents can take an answer past the range of doubles.
  const bool may_overflow = result_.measures.log10_current_max > 50;
  const auto is_value = [&](double x) {
    return std::isfinite(x) || (may_overflow && std::isinf(x));
  };

  bool explained = !options.force || !place.is_point() ||
                   (is_value(result_.measures.force_x) && is_value(result_.measures.force_y));
  for (const auto* part : {&result_.far_field, &result_.far_field_imag, &result_.echo_width})
    explained &= part->size() == options.far_angle.size() && std::ranges::all_of(*part, is_value);
  if (model::has_widths(options) && place.is_far) {
    explained &=
        is_value(result_.measures.scattering_width) && is_value(result_.measures.extinction_width);
  }
  for (Index wall = 0; options.charge && wall < scene_->bodies().size(); ++wall)
    explained &= scene_->walls()[wall].outside == model::none || is_value(result_.charge.at(wall));
  // The incident field has a pole at its filament, where its slope overflows. A formula may have
  // one anywhere.
  const Point source = place.z * model::length_unit(*scene_);
  const auto may_be_pole = [&](Point z) {
    return options.load == Load::incident ||
           (place.is_point() && std::abs(z - source) <= 1e-15 * std::abs(source) + 1e-300);
  };
  if (!options.at.empty()) {
    for (const model::PointBatch& batch : *model::measured_points(*scene_)) {
      for (const Index p : batch.indices) {
        explained &= may_be_pole(options.at[p]) ||
                     (is_value(result_.field_at.at(p)) &&
                      (!scene_->is_complex() || is_value(result_.field_at_imag.at(p))));
      }
    }
  }
  for (const std::vector<Index>& region : *model::points_by_region(*scene_)) {
    for (const Index p : region) {
      const bool at_pole = may_be_pole(scene_->points()[p]);
      for (const auto* field : {&result_.field, &result_.field_imag}) {
        if (field == &result_.field_imag && !scene_->is_complex()) continue;
        const FieldValue& value = field->at(p);
        explained &=
            is_value(value.scattered) &&
            (at_pole || (is_value(value.total) && is_value(value.hx) && is_value(value.hy)));
      }
    }
  }
  return explained;
}

Verdict Judge::verdict() const {
  Verdict all = on_currents_;
  all.require(on_field_);
  if (all.ok() && !(has_only_explained_measures() && has_only_explained_answers())) all.reject();
  return all;
}

CellResult Judge::finish(Status matrix_status, double log10_cond, Path path, int digits) && {
  result_.status = matrix_status == Status::ok && verdict().ok() ? Status::ok : Status::roundoff;
  result_.measures.log10_cond = log10_cond;
  result_.path = path;
  result_.digits = digits;
  return std::move(result_);
}

}  // namespace mfsweep::solve
