#pragma once

#include <string>
#include <vector>

#include "job/setting.hpp"
#include "mfs/keys/option_table.hpp"

namespace mfsweep::job {

/// The keys of option_table. Adds to `notices` what the user should know.
Options read_options(const Setting& job, std::vector<std::string>& notices);

/// A key's value in TOML. Two jobs agree on the key if these are equal.
std::string option_text(const mfs::OptionKey& key, const Options& options);

/// The lines from which read_options gives these again.
std::string options_toml(const Options& options);

}  // namespace mfsweep::job
