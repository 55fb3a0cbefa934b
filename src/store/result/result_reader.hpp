#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "store/result/checksum.hpp"

namespace mfsweep::store {

/// The latest layout of result files. Every earlier one still opens.
inline constexpr int result_format_version = 1;

/// A dimension of a result. It has either numbers or words as its coordinates.
struct ResultDimension {
  std::string name;
  std::string long_name;
  std::vector<double> numbers;
  std::vector<std::string> words;

  [[nodiscard]] std::size_t size() const { return numbers.size() + words.size(); }
};

/// A dataset that is not a coordinate.
struct ResultVariable {
  std::string name;
  std::string long_name;
  std::vector<std::string> dimensions;  ///< The slowest dimension comes first.
  std::vector<std::size_t> shape;
};

/// A result file, open for reading. Use it from one thread.
class ResultReader {
 public:
  /// Throws InputError for a file that is missing, cut short, not a result, or of a later format.
  /// Every result that opens has `status`, `cond_status`, `digits` and `log10_cond`.
  explicit ResultReader(const std::filesystem::path& path);
  ResultReader(ResultReader&&) noexcept;
  ResultReader& operator=(ResultReader&&) noexcept;
  ~ResultReader();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Returns the dimensions of `status` in order, followed by any others, such as `source`.
  [[nodiscard]] const std::vector<ResultDimension>& dimensions() const { return dimensions_; }
  /// Returns the variables in the order in which they were written.
  [[nodiscard]] const std::vector<ResultVariable>& variables() const { return variables_; }
  /// Both return null if there is none of that name.
  [[nodiscard]] const ResultDimension* find_dimension(std::string_view name) const;
  [[nodiscard]] const ResultVariable* find_variable(std::string_view name) const;

  /// These return a root attribute, such as the text `job` or the number `error_floor`.
  [[nodiscard]] std::optional<std::string> text_attribute(std::string_view name) const;
  [[nodiscard]] std::optional<double> number_attribute(std::string_view name) const;

  /// Reads a hyperslab of count[d] values from start[d] along each dimension d, in row-major order.
  /// Integers are converted to double. Throws InputError if the data is damaged.
  [[nodiscard]] std::vector<double> read(std::string_view variable,
                                         std::span<const std::size_t> start,
                                         std::span<const std::size_t> count) const;
  /// Reads `count` values from position `first` of the variable in row-major order.
  [[nodiscard]] std::vector<double> read_flat(std::string_view variable, std::size_t first,
                                              std::size_t count) const;
  [[nodiscard]] std::vector<double> read_all(std::string_view variable) const;

  /// Reads every value that has a checksum, and throws InputError for the first that does not
  /// match. Returns the number of checksums; older files have none.
  std::size_t verify() const;  // NOLINT(modernize-use-nodiscard)
  /// Verifies one dataset or attribute. `name` is a key of Checksums.
  void verify(std::string_view name) const;

 private:
  struct File;
  [[noreturn]] void refuse_checksum(std::string_view name, std::string_view cause) const;
  [[nodiscard]] Checksum checksum_of(const std::string& name) const;

  std::filesystem::path path_;
  std::unique_ptr<File> file_;
  std::vector<ResultDimension> dimensions_;
  std::vector<ResultVariable> variables_;
  std::map<std::string, std::string, std::less<>> texts_;
  std::map<std::string, double, std::less<>> numbers_;
  Checksums checksums_;
};

}  // namespace mfsweep::store
