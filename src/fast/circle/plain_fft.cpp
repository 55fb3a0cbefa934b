#include "fast/circle/plain_fft.hpp"

#include "numeric/linalg/fft.hpp"
#include "solve/system/factored_matrix.hpp"

namespace mfsweep::fast::circle {
namespace {

/// Of the entries of a row or a column.
template <class T>
std::vector<Point> transformed(const Matrix<T>& vector) {
  std::vector<Point> values(vector.rows() * vector.cols());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = {numeric::real(vector.view().data[i]), numeric::imag(vector.view().data[i])};
  numeric::fft(values);
  return values;
}

}  // namespace

template <Scalar T>
PlainFft<T>::PlainFft(const Scene& scene, const Method& method)
    : scene_(scene.bodies(), scene.options(), scene.filaments(), {}, scene.noises()),
      layout_(model::discretize<T>(scene_, method, {})) {
  // An invariant group changes mode 0 alone, where equal unknowns then give a constant field.
  const bool is_invariant = std::exchange(layout_.columns[0].group, model::none) != model::none;
  auto column = Matrix<T>::unfilled(method.n, 1);
  const Index first = 0;
  solve::Assembler<T>(layout_, layout_.rows[0].condition, {layout_.rows[0].nodes->points()})
      .fill(column.view(), {&first, 1});
  eigenvalues_ = transformed(column);
  if (is_invariant) eigenvalues_[0] = 1 / layout_.row_unit();
  for (const Point eigenvalue : eigenvalues_) {
    sigma_.smallest.value = std::min<Magnitude>(sigma_.smallest.value, std::abs(eigenvalue));
    sigma_.largest.value = larger(sigma_.largest.value, std::abs(eigenvalue));
  }
}

template <Scalar T>
auto PlainFft<T>::solve(Index load) const -> Solution {
  const Matrix<T> data = solve::right_hand_sides(scene_, {}, layout_, {&load, 1});
  const auto n = static_cast<double>(data.cols());
  Solution solution{transformed(data), row_sizes(data.view())[0].norm * std::sqrt(n)};
  // A filament at the centre gives constant data, whose other modes are nothing but roundoff.
  const bool is_constant = (*filament_places(scene_))[scene_.filament_of(load)].at_circle_centre &&
                           scene_.noise_of(load) == 0;
  for (Index m = 0; m < data.cols(); ++m)
    solution.unknowns[m] = is_constant && m > 0 ? 0 : solution.unknowns[m] / (eigenvalues_[m] * n);
  numeric::inverse_fft(solution.unknowns);
  for (Point& x : solution.unknowns) x.imag(is_complex<T> ? x.imag() : 0);
  return solution;
}

template class PlainFft<double>;
template class PlainFft<Complex<double>>;

}  // namespace mfsweep::fast::circle
