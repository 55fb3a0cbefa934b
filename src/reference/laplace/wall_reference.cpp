#include "reference/laplace/wall_reference.hpp"

#include <map>

#include "numeric/arithmetic/allowance.hpp"
#include "reference/laplace/reference.hpp"
#include "reference/wall_table.hpp"

namespace mfsweep::reference::laplace {
namespace {

constexpr Index first_points = 1024;

/// Of one filament's row.
double table_bytes(const Scene& scene, Index points) {
  return BoundaryReference::bytes(points, reference_tolerance(scene.options()),
                                  largest_reference(scene));
}

struct SmoothTables {
  struct Entry {
    std::shared_ptr<const BoundaryReference> table{};
    Index row = 0;
  };
  std::vector<Entry> of_filament;
};

/// Takes the sharp part from a row of the table, and adds to its error that of the interpolation:
/// the q-th difference, times C(q, q/2) / 4^q. Returns whether that is the smaller part.
template <class Real>
bool keep_smooth_part(const Scene& scene, const Rung& rung, Index filament,
                      BoundaryReference& table) {
  const Index count = table.probes();
  const double share = sharp_share(scene, (*filament_places(scene))[filament]);
  Matrix<Real> row(1, count);
  if (share != 0) {
    row = model::incident_rows<Real>(
        scene, rung, Quantity::value, {&filament, 1},
        model::scene_nodes<Real>(scene, rung, count, model::probe_shift)->points());
  }
  for (Index j = 0; j < count; ++j) row(0, j) = table.value<Real>(filament, j) - row(0, j) * share;

  const Index q = stencil_size(reference_tolerance(scene.options()));
  Matrix<Real> differences = row.clone();
  for (Index pass = 0; pass < q; ++pass) {
    const Real first = differences(0, 0);
    for (Index j = 0; j < count; ++j)
      differences(0, j) =
          ((j + 1 < count ? differences(0, j + 1) : first) - differences(0, j)) * 0.5;
  }
  const Magnitude own = table.error(filament);
  const Magnitude between =
      row_sizes<Real>(differences.view())[0].largest * (2 / std::sqrt(static_cast<double>(q)));
  table.set<Real>(filament, row.view(), own + between);
  return between <= larger(own, table.tolerance() / 2);
}

SmoothTables tabulate(const Scene& scene) {
  constexpr Index most_points = 1 << 16;
  const double tolerance = reference_tolerance(scene.options());
  SmoothTables tables{std::vector<SmoothTables::Entry>(scene.filaments().size())};
  std::vector<Index> open = valid_filaments(scene);
  for (Index count = first_points; !open.empty(); count *= 4) {
    std::vector<Filament> filaments;
    for (const Index i : open) filaments.push_back(scene.filaments()[i]);
    const numeric::MemoryClaim memory(static_cast<double>(open.size()) * table_bytes(scene, count),
                                      "for the reference");
    const Scene part(scene.shape(), scene.options(), filaments);
    const auto table = std::make_shared<BoundaryReference>(solve_reference(part, count, tolerance));
    std::vector<Index> coarse;
    for (Index row = 0; row < std::ssize(open); ++row) {
      // The incident log sum loses digits across the gap.
      const double loss = 16 * (4 + scene.shape().diameter() / length_unit(scene) /
                                        (*filament_places(part))[row].gap);
      const Rung rung = Rung::with_roundoff(
          std::log10(tolerance / loss / std::max(1.0, scene.shape().diameter())));
      const bool fine = on_rung(
          rung, [&]<class Real>() { return keep_smooth_part<Real>(part, rung, row, *table); });
      tables.of_filament[open[row]] = {table, row};
      if (!fine && count < most_points) coarse.push_back(open[row]);
    }
    open = std::move(coarse);
  }
  return tables;
}

std::shared_ptr<const SmoothTables> smooth_tables(const Scene& scene) {
  return scene.cache().per_scene.get([&] { return tabulate(scene); });
}

template <class Real>
auto log_sum_interpolant(const Scene& scene, const Rung& rung, std::span<const Index> filaments) {
  const auto tables = smooth_tables(scene);
  std::map<Index, std::vector<Index>> by_points;
  for (Index i = 0; i < std::ssize(filaments); ++i)
    by_points[tables->of_filament[filaments[i]].table->probes()].push_back(i);
  auto interpolant = std::make_shared<WallInterpolant<Real>>(
      scene, filaments,
      std::bind_front(model::incident_rows<Real>, std::cref(scene), rung, Quantity::value));
  const Index stencil = stencil_size(reference_tolerance(scene.options()));
  for (const auto& group : by_points) {
    const std::vector<Index>& rows = group.second;
    const auto value = [&](Index i, Index j) {
      const SmoothTables::Entry& entry = tables->of_filament[filaments[rows[i]]];
      return entry.table->value<Real>(entry.row, j);
    };
    interpolant->add(rows, {std::ssize(rows), group.first, stencil, value});
  }
  return interpolant;
}

}  // namespace

template <RealNumber Real>
std::function<Matrix<Real>(const geometry::Nodes<Real>&)> wall_reference(
    const Scene& scene, const Rung& rung, std::span<const Index> filaments) {
  if (!model::tables_probes(scene.options())) {
    return std::bind_front(&WallInterpolant<Real>::at,
                           log_sum_interpolant<Real>(scene, rung, filaments));
  }
  return [table = scene_reference(scene), filaments](const geometry::Nodes<Real>& probes) {
    auto rows = Matrix<Real>::unfilled(std::ssize(filaments), probes.count());
    for (Index j = 0; j < rows.cols(); ++j) {
      for (Index i = 0; i < rows.rows(); ++i)
        rows(i, j) = table->template value<Real>(filaments[i], j);
    }
    return rows;
  };
}

std::shared_ptr<const std::vector<Magnitude>> wall_reference_errors(const Scene& scene) {
  return scene.cache().per_scene.get([&] {
    std::vector<Magnitude> errors(scene.filaments().size());
    for (const Index i : valid_filaments(scene)) {
      const auto [table, row] = model::tables_probes(scene.options())
                                    ? SmoothTables::Entry{scene_reference(scene), i}
                                    : smooth_tables(scene)->of_filament[i];
      errors[i] = table->error(row) * kernel::potential_per_log_sum;
    }
    return errors;
  });
}

double wall_reference_bytes(const Scene& scene) {
  const auto filaments = static_cast<double>(scene.filaments().size());
  if (model::tables_probes(scene.options()))
    return filaments * table_bytes(scene, scene.options().probes);
  return filaments * table_bytes(scene, first_points) + panel_bytes(scene);
}

#define MFSWEEP_WALL_REFERENCE(Real)                                                       \
  template std::function<Matrix<Real>(const geometry::Nodes<Real>&)> wall_reference<Real>( \
      const Scene&, const Rung&, std::span<const Index>);
MFSWEEP_FOR_EACH_REAL(MFSWEEP_WALL_REFERENCE)

}  // namespace mfsweep::reference::laplace
