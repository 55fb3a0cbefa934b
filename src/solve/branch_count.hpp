#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <map>
#include <string_view>

// Counts how often each branch of a fast path is taken. The audit turns the counting on, and fails
// if its cells never took one, since it would then say nothing about that branch.
namespace mfsweep::solve {

/// How often a condition was false, and how often true.
using BranchCount = std::array<std::atomic<long>, 2>;

/// Every counted condition of the program, by its name.
inline std::map<std::string_view, BranchCount>& branch_counts() {
  static std::map<std::string_view, BranchCount> counts;
  return counts;
}

inline std::atomic<bool> counts_branches = false;

/// A string literal as a template argument.
template <std::size_t Size>
struct BranchName {
  // NOLINTNEXTLINE(google-explicit-constructor,modernize-avoid-c-arrays): made from a literal
  constexpr BranchName(const char (&name)[Size]) { std::copy_n(name, Size, text.begin()); }

  std::array<char, Size> text{};
};

/// It is entered in branch_counts when the program starts, whether or not it is ever reached.
template <BranchName Name>
inline BranchCount& branch_count = branch_counts()[Name.text.data()];

/// Returns the condition, and counts its value under the name.
template <BranchName Name>
bool counted(bool condition) {
  if (counts_branches.load(std::memory_order_relaxed)) ++branch_count<Name>[condition ? 1 : 0];
  return condition;
}

}  // namespace mfsweep::solve

namespace mfsweep {
using solve::counted;
}
