#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

// The memory that one thread's solve may use. Each large step claims its part before it allocates.
namespace mfsweep::numeric {

struct MemoryShortage : std::runtime_error {
  MemoryShortage(const std::string& cause, std::size_t wanted)
      : std::runtime_error(cause), bytes(wanted) {}
  std::size_t bytes;  ///< what all the thread's claims would need together
};

/// While it lives, the MemoryClaims of this thread may total at most `bytes`.
class MemoryAllowance {
 public:
  explicit MemoryAllowance(std::size_t bytes);
  MemoryAllowance(const MemoryAllowance&) = delete;
  MemoryAllowance& operator=(const MemoryAllowance&) = delete;
  ~MemoryAllowance();

  /// What this thread may still claim.
  static std::size_t left();
  /// The largest total of the claims at any one time, including one that was refused.
  [[nodiscard]] std::size_t peak() const { return peak_; }

 private:
  friend class MemoryClaim;

  MemoryAllowance* outer_;
  std::size_t bytes_;
  std::size_t claimed_ = 0;
  std::size_t peak_ = 0;
};

/// Counts some bytes against the thread's MemoryAllowance while it lives. It allocates nothing.
class MemoryClaim {
 public:
  /// Throws MemoryShortage if too few bytes are left. `purpose` completes its "needs … MiB".
  MemoryClaim(double bytes, std::string_view purpose);
  MemoryClaim(const MemoryClaim&) = delete;
  MemoryClaim& operator=(const MemoryClaim&) = delete;
  ~MemoryClaim();

 private:
  MemoryAllowance* allowance_;
  std::size_t bytes_;
};

inline std::size_t as_bytes(double bytes) {
  return static_cast<std::size_t>(bytes < 1e18 ? bytes : 1e18);
}

}  // namespace mfsweep::numeric
