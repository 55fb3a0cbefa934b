#pragma once

#include <stdexcept>

namespace mfsweep {

/// Bad input. The message names the cause; the program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace mfsweep
