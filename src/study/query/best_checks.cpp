// Checks the cells that `best` recommends for a large error, on the wall and inside a cavity.

#include <cmath>
#include <map>

#include "model/layout.hpp"
#include "study/errors/error_excess.hpp"
#include "study/errors/field_error.hpp"
#include "study/query/best.hpp"
#include "study/query/stored_job.hpp"

namespace mfsweep::study {
namespace {

/// Measures the error inside cavities, within a budget that is the same on every machine.
class CavityChecks {
 public:
  explicit CavityChecks(const store::ResultReader& result) : job_(result) {}

  /// The error inside the row's cavity. Returns nothing if the remaining budget does not cover it.
  std::optional<FieldError> error_of(const BestCell& row) {
    if (const auto found = measured_.find(row.indices); found != measured_.end())
      return found->second;
    const std::optional<model::SceneCell> cell = job_.cell(row.indices);
    if (!cell) return {};
    const double cost = entries(*cell, row.digits);
    if (cost > entries_left_) return {};
    entries_left_ -= cost;
    return measured_[row.indices] =
               cavity_error(*cell, [](const auto& scene, const Method& method) {
                 return mfs::solve_matrix(scene, method);
               });
  }

 private:
  /// The cost of a check: about the number of entries in the cell's matrix and in the reference's,
  /// with a weight for extended precision.
  static double entries(const model::SceneCell& cell, int digits) {
    const double nodes = 150 + 6 * cell.options.wavenumber * cell.bodies.diameter();
    const double words = std::ceil(digits / 16.0);
    const model::SystemSize size = model::system_size(cell.bodies, cell.method, cell.options);
    return static_cast<double>(size.rows * size.columns) * std::pow(words, 3) + nodes * nodes;
  }

  StoredJob job_;
  std::map<MultiIndex, FieldError> measured_;
  double entries_left_ = 1e7;  ///< one or two seconds
};

bool holds_waves_in_cavity(const store::ResultReader& result) {
  return result.text_attribute("problem") == "interior" &&
         (result.number_attribute("wavenumber") || result.find_dimension("wavenumber") != nullptr);
}

}  // namespace

void check_best(const store::ResultReader& result, std::span<BestTable> tables) {
  const bool may_resonate = holds_waves_in_cavity(result);
  ErrorExcess excess(result);
  VariableReader error(result, "log10_error");
  CavityChecks checks(result);
  for (BestTable& table : tables) {
    for (BestCell& row : table.rows) {
      if (!row.has_cell()) continue;
      row.excess = excess.at(row.indices);
      if (!row.found || !may_resonate) continue;
      if (const auto inside = checks.error_of(row)) {
        row.cavity_note = cavity_error_note(*inside, error.at(row.indices));
      } else {
        row.is_unchecked = true;
      }
    }
  }
}

}  // namespace mfsweep::study
