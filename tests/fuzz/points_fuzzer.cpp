// Any bytes are refused with an InputError, or are finite points that read back from a clean
// listing.

#include <fmt/format.h>
#include <sys/mman.h>

#include <cstdint>
#include <fstream>
#include <stdexcept>

#include "mfsweep/error.hpp"
#include "outline/read/outline_file.hpp"

namespace {

std::deque<mfsweep::Point> points_in(const std::string& text) {
  static const std::string path = fmt::format("/proc/self/fd/{}", memfd_create("points", 0));
  std::ofstream(path, std::ios::binary) << text;
  return mfsweep::outline::read_point_list(path);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::deque<mfsweep::Point> points;
  try {
    points = points_in(std::string(data, data + size));
  } catch (const mfsweep::InputError&) {
    return 0;
  }
  std::string clean;
  for (const mfsweep::Point z : points) {
    if (!std::isfinite(z.real()) || !std::isfinite(z.imag())) throw std::logic_error("not finite");
    clean += fmt::format("{} {}\n", z.real(), z.imag());
  }
  if (points_in(clean) != points) throw std::logic_error(clean);
  return 0;
}
