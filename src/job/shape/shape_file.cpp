#include "job/shape/shape_file.hpp"

#include <array>
#include <filesystem>
#include <system_error>

#include "support/text_file.hpp"

namespace mfsweep::job {
namespace {

constexpr std::size_t max_outline_mib = 256;
constexpr std::array<std::string_view, 3> coordinates_words{"xy", "polar_degrees", "polar_radians"};

std::filesystem::path outline_path(const Setting& file, const ShapeContext& context) {
  if (!context.folder) file.origin.refuse("a stored job cannot name a file");
  const std::filesystem::path typed = file.as_text();
  if (typed.empty()) file.origin.refuse("file must not be empty");
  const std::filesystem::path beside_job = *context.folder / typed;
  std::error_code ignored;
  const bool from_shell = file.origin.is_override &&
                          !std::filesystem::exists(beside_job, ignored) &&
                          std::filesystem::exists(typed, ignored);
  return from_shell ? typed : beside_job;
}

}  // namespace

ShapeFile read_shape_file(const ShapeInput& input) {
  const Setting& file = *input.table.find("file");
  const std::filesystem::path path = outline_path(file, input.context);
  const GivenOutlines& outlines = input.context.request->outlines;
  if (const auto given = outlines.find(file.text); given != outlines.end())
    return {file.text, given->second};
  return {path.string(), file.origin.blame([&] {
            return support::read_small_file(path, max_outline_mib, "outline file");
          })};
}

outline::Coordinates read_coordinates(const Setting& table) {
  const Setting* given = table.find("coordinates");
  return given ? static_cast<outline::Coordinates>(given->as_word(coordinates_words))
               : outline::Coordinates::unstated;
}

}  // namespace mfsweep::job
