#include "modes/spectrum.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <iterator>
#include <memory>
#include <mutex>
#include <utility>

#include "mfsweep/error.hpp"
#include "modes/search.hpp"
#include "numeric/arithmetic/parallel.hpp"

namespace mfsweep::modes {
namespace {

constexpr double max_count = 10'000;
constexpr double max_radians = 1000;
/// Squares of residuals must stay in the range of doubles.
constexpr double least_error = 1e-100;
/// Neighbouring windows both search this far past their common end, in Cavity::unit.
constexpr double overlap = 0.03;

/// A part of one cavity's range of λ, which one plan of sources serves.
struct Window {
  std::size_t cavity = 0;
  double first = 0;
  double last = 0;
  Findings findings{};
  std::vector<Eigenvalue> eigenvalues{};
};

/// Each window has about four eigenvalues, so that threads can share the work evenly.
void add_windows(const Cavity& cavity, std::size_t index, const SpectrumRequest& request,
                 std::vector<Window>& windows) {
  constexpr double per_window = 4;
  const double radius = cavity.radius();
  double k = std::max(request.first, cavity.least_wavenumber());
  while (k <= request.last) {
    double end = k + 0.25 / radius;
    while (end < k + 4 / radius && cavity.weyl_count(end) - cavity.weyl_count(k) < per_window)
      end += 0.05 / radius;
    if (end > request.last - 0.2 / radius) end = request.last;
    windows.push_back({index, k * k, end * end});
    if (end == request.last) return;
    k = end;
  }
}

/// Parts two windows' findings at the widest gap in their overlap, so that each eigenvalue stays in
/// just one of them, with its close neighbours.
void join_windows(const Cavity& cavity, Window& lower, Window& upper) {
  const double reach = overlap * cavity.unit(upper.first) / 2;
  std::vector<double> places{upper.first - reach, upper.first + reach};
  for (const Window* window : {&lower, &upper}) {
    std::ranges::copy_if(window->findings.eigenvalues, std::back_inserter(places),
                         [&](double value) { return std::abs(value - upper.first) < reach; });
  }
  std::ranges::sort(places);
  std::size_t widest = 1;
  for (std::size_t i = 2; i < places.size(); ++i) {
    if (places[i] - places[i - 1] > places[widest] - places[widest - 1]) widest = i;
  }
  const double cut = (places[widest - 1] + places[widest]) / 2;
  std::erase_if(lower.findings.eigenvalues, [&](double value) { return value > cut; });
  std::erase_if(upper.findings.eigenvalues, [&](double value) { return value <= cut; });
}

/// The runs of values that the search cannot tell apart.
std::vector<std::span<const double>> clusters_of(const Cavity& cavity,
                                                 std::span<const double> values) {
  std::vector<std::span<const double>> clusters;
  for (std::size_t first = 0, end = 1; first < values.size(); first = end++) {
    while (end < values.size() &&
           values[end] - values[end - 1] < search_resolution * cavity.unit(values[end]))
      ++end;
    clusters.push_back(values.subspan(first, end - first));
  }
  return clusters;
}

class SpectrumFinder {
 public:
  SpectrumFinder(std::span<const Cavity> cavities, const SpectrumRequest& request,
                 const std::function<void(const SpectrumProgress&)>& progress)
      : cavities_(cavities), request_(request), progress_(progress) {
    for (std::size_t c = 0; c < cavities.size(); ++c) {
      add_windows(cavities[c], c, request, windows_);
      state_.expected +=
          std::lround(cavities[c].weyl_count(request.last) - cavities[c].weyl_count(request.first));
    }
    workers_ = std::clamp(static_cast<int>(windows_.size()), 1, request.threads);
    limits_ = request.limits;
    limits_.bytes /= workers_;
  }

  std::vector<Spectrum> run() && {
    for_each_window([&](Window& window) { search_in(window); });
    for (std::size_t w = 1; w < windows_.size(); ++w) {
      if (windows_[w].cavity == windows_[w - 1].cavity)
        join_windows(cavities_[windows_[w].cavity], windows_[w - 1], windows_[w]);
    }
    state_.expected = 0;
    for (const Window& window : windows_)
      state_.expected += std::ssize(window.findings.eigenvalues);
    for_each_window([&](Window& window) { polish_in(window); });

    std::vector<Spectrum> spectra(cavities_.size());
    for (Window& window : windows_) collect(window, spectra[window.cavity]);
    for (std::size_t c = 0; c < spectra.size(); ++c) {
      Index count = 0;
      for (const Eigenvalue& value : spectra[c].eigenvalues) count += value.multiplicity;
      std::string warning = weyl_warning(cavities_[c], request_.first, request_.last, count);
      if (!warning.empty()) spectra[c].warnings.push_back(std::move(warning));
    }
    return spectra;
  }

 private:
  static constexpr double search_share = 0.3;

  /// The highest windows take longest, so they go first. A single one has all threads to itself.
  void for_each_window(const std::function<void(Window&)>& work) {
    std::atomic<Index> left = std::ssize(windows_);
    const auto take_turns = [&](Index /*first*/, Index /*count*/) {
      try {
        for (Index w = --left; w >= 0; w = --left) work(windows_[w]);
      } catch (...) {
        left = 0;
        throw;
      }
    };
    const numeric::ThreadLimit team(request_.threads);
    if (workers_ == 1) return take_turns(0, 1);
    numeric::run_on_team(workers_, workers_, 1, take_turns);
  }

  void report(double share, Index done) {
    const std::scoped_lock lock(mutex_);
    state_.share += share;
    state_.done += done;
    if (progress_) progress_(state_);
  }

  [[nodiscard]] std::shared_ptr<const PlannedScene> planned_for(const Window& window) const {
    return std::make_shared<const PlannedScene>(cavities_[window.cavity], std::sqrt(window.last));
  }

  void search_in(Window& window) {
    const Cavity& cavity = cavities_[window.cavity];
    window.findings =
        search(planned_for(window), window.first - overlap * cavity.unit(window.first),
               window.last + overlap * cavity.unit(window.last), limits_);
    report(search_share / static_cast<double>(windows_.size()), 0);
  }

  [[nodiscard]] bool is_in_range(double eigenvalue, double margin) const {
    return eigenvalue + margin >= request_.first * request_.first &&
           eigenvalue - margin <= request_.last * request_.last;
  }

  void polish_in(Window& window) {
    if (window.findings.eigenvalues.empty()) return;
    const Cavity& cavity = cavities_[window.cavity];
    Polisher polisher(planned_for(window), request_.error, limits_);
    for (const auto cluster : clusters_of(cavity, window.findings.eigenvalues)) {
      const double margin =
          cluster.back() - cluster.front() + search_resolution * cavity.unit(cluster.front());
      if (is_in_range(cluster.front(), margin)) {
        std::size_t rank = 0;
        for (Eigenvalue& value : polisher.polish(cluster)) {
          // A value that has strayed may have become its neighbour.
          if (const double found = cluster[rank];
              std::abs(to_double(value.value) - found) > search_resolution * cavity.unit(found) / 2)
            window.findings.doubts.push_back(std::clamp(found, window.first, window.last));
          rank += value.multiplicity;
          if (!request_.keeps_modes) value.modes.reset();
          window.eigenvalues.push_back(std::move(value));
        }
      }
      report((1 - search_share) * static_cast<double>(cluster.size()) /
                 static_cast<double>(state_.expected),
             std::ssize(cluster));
    }
  }

  /// An eigenvalue that may be at an end of the range counts.
  void collect(Window& window, Spectrum& spectrum) const {
    for (Eigenvalue& value : window.eigenvalues) {
      const double rounded = to_double(value.value);
      if (is_in_range(rounded, rounded * (value.error + 1e-15)))
        spectrum.eigenvalues.push_back(std::move(value));
    }
    for (const double doubt : window.findings.doubts) {
      if (doubt < window.first || doubt > window.last) continue;
      spectrum.is_complete = false;
      spectrum.warnings.push_back(
          fmt::format("an eigenvalue near wavenumber {:.5g} may be missing, as the search does not "
                      "converge there",
                      std::sqrt(doubt)));
    }
  }

  std::span<const Cavity> cavities_;
  const SpectrumRequest& request_;
  const std::function<void(const SpectrumProgress&)>& progress_;
  std::vector<Window> windows_;
  int workers_ = 1;
  Limits limits_;
  std::mutex mutex_;
  SpectrumProgress state_;
};

}  // namespace

void check_request(const SpectrumRequest& request) {
  if (!(request.first >= 0 && request.first < request.last && request.last < HUGE_VAL)) {
    throw InputError(
        fmt::format("the range of wavenumbers needs 0 <= K1 < K2, both finite, not {}:{}",
                    request.first, request.last));
  }
  if (!(request.error >= least_error && request.error < 1)) {
    throw InputError(
        fmt::format("error must be at least {} and below 1, not {}", least_error, request.error));
  }
}

void check_range(const Cavity& cavity, const SpectrumRequest& request) {
  const double count = cavity.weyl_count(request.last) - cavity.weyl_count(request.first);
  if (count > max_count) {
    throw InputError(fmt::format(
        "the range {}:{} has about {:.{}} eigenvalues by Weyl's law, over the limit of {}; give a "
        "narrower one",
        request.first, request.last, std::round(count), count < 1e12 ? 12 : 3, max_count));
  }
  const double diameter = cavity.bodies().diameter();
  if (request.last * diameter > max_radians * (1 + 1e-12)) {
    throw InputError(
        fmt::format("wavenumber {} times the diameter {:.6g} is over the limit of {}; lower the "
                    "end of the range",
                    request.last, diameter, max_radians));
  }
}

std::vector<Spectrum> find_spectra(std::span<const Cavity> cavities, const SpectrumRequest& request,
                                   const std::function<void(const SpectrumProgress&)>& progress) {
  check_request(request);
  for (const Cavity& cavity : cavities) check_range(cavity, request);
  return SpectrumFinder(cavities, request, progress).run();
}

// The count of a disc or a square swings about the law by up to 1.6 times its fourth root at each
// end of the range, and that of a wide ring a little more. Each hole and each corner adds a
// constant, which is below 1 unless the corner is sharp.
std::string weyl_warning(const Cavity& cavity, double first, double last, Index count) {
  const double upper = cavity.weyl_count(last);
  const double lower = cavity.weyl_count(first);
  const double allowed = 1 + static_cast<double>(cavity.bodies().size()) / 2 +
                         2 * (std::sqrt(std::sqrt(upper)) + std::sqrt(std::sqrt(lower)));
  if (std::abs(static_cast<double>(count) - (upper - lower)) <= allowed) return {};
  return fmt::format(
      "the count of eigenvalues is {}, and Weyl's law expects about {:.0f}; that law is rough "
      "where "
      "a part of the cavity is narrower than a wavelength",
      count, upper - lower);
}

}  // namespace mfsweep::modes
