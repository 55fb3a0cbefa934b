#include "solve/adaptive/expansion.hpp"

#include <utility>

#include "solve/measures/measures.hpp"

namespace mfsweep::solve {
namespace {

std::vector<Index> sizes_of(std::span<const model::ColumnBlock> columns) {
  std::vector<Index> sizes;
  for (const model::ColumnBlock& block : columns) sizes.push_back(block.size);
  return sizes;
}

template <class T>
class ExpansionOf final : public Expansion {
 public:
  using Real = RealOf<T>;

  ExpansionOf(const Rung& rung, Layout<T> layout, std::vector<Index> loads, Matrix<T> unknowns)
      : Expansion(std::move(loads), sizes_of(layout.columns)),
        rung_(rung),
        layout_(std::move(layout)),
        unknowns_(std::move(unknowns)),
        field_(scattered_field(layout_, std::as_const(unknowns_).view())) {
    layout_.rows.clear();
  }

  [[nodiscard]] Matrix<Complex<Big>> field(
      const Scene& scene, Index region, View<const Big> points,
      const std::optional<model::Piece>& piece) const override {
    const BigPrecision precision(rung_.scalar_bits());
    const Matrix<Real> offsets = convert<Real>(points);
    Targets<Real> targets{offsets.view()};
    if (piece) targets.anchor = model::anchor_of<Real>(scene, rung_, *piece);
    const Matrix<T> sums =
        evaluate(layout_, field_, model::field_of<T>(scene, region, Quantity::value), targets);
    return in_job_units(layout_.kernels[region], sums.view());
  }

  [[nodiscard]] CellSolution solution(const Scene& scene, Index filament) const override {
    const BigPrecision precision(rung_.scalar_bits());
    const View<const T> unknowns = unknowns_.view().row_range(row_of(filament), 1);
    SolvedLoad load{{scene, filament},
                    {.size = row_sizes(unknowns)[0], .data_norm = {}, .noise = {}}};
    SolvedLoad* const only = &load;
    measure_answers<T>({scene, rung_, layout_, unknowns, {&only, 1}});
    CellSolution result{std::move(load.judge.result())};
    result.digits = rung_.digits;
    result.path = Path::dense;
    for (const model::ColumnBlock& block : layout_.columns) {
      const Matrix<Real> places = layout_.sources[block.region].seen_from({});
      for (Index l = 0; l < block.size; ++l) {
        const Index source = block.first_source + l;
        result.sources.push_back(Point(to_double(places(source, 0)), to_double(places(source, 1))) *
                                 length_unit(scene));
        const T& current = field_.currents(block)(row_of(filament), l);
        result.currents.push_back(to_double(numeric::real(current)));
        if (is_complex<T>) result.currents_imag.push_back(to_double(numeric::imag(current)));
      }
    }
    return result;
  }

 private:
  Rung rung_;
  Layout<T> layout_;
  Matrix<T> unknowns_;
  ScatteredField<T> field_;
};

}  // namespace

template <Scalar T>
std::shared_ptr<const Expansion> make_expansion(const Rung& rung, Layout<T> layout,
                                                std::vector<Index> filaments, Matrix<T> unknowns) {
  return std::make_shared<const ExpansionOf<T>>(rung, std::move(layout), std::move(filaments),
                                                std::move(unknowns));
}

#define MFSWEEP_EXPANSION(T)                                                          \
  template std::shared_ptr<const Expansion> make_expansion<T>(const Rung&, Layout<T>, \
                                                              std::vector<Index>, Matrix<T>);
MFSWEEP_FOR_EACH_SCALAR(MFSWEEP_EXPANSION)

}  // namespace mfsweep::solve
