// The checks of a BatchRequest, and the reading of its values.
#include "cli/script/batch_script.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <utility>

#include "mfsweep/error.hpp"
#include "store/journal/journal_folder.hpp"
#include "support/spelling.hpp"
#include "support/text.hpp"

namespace mfsweep::cli {
namespace {

void require_one_line(std::string_view option, std::string_view text) {
  if (std::ranges::any_of(text, [](char c) { return c != '\t' && support::is_control_byte(c); })) {
    throw InputError(fmt::format("{} takes one line, without control characters", option));
  }
}

void require_count(std::string_view option, std::optional<int> count, int minimum,
                   int maximum = 1000000) {
  if (count && (*count < minimum || *count > maximum)) {
    throw InputError(
        fmt::format("{} must be from {} to {}, not {}", option, minimum, maximum, *count));
  }
}

/// The words of the user's directives, without quotes, escapes and comments.
std::vector<std::string> directive_words(const BatchRequest& request) {
  std::vector<std::string> words;
  for (const std::string& line : request.directives) {
    words.emplace_back();
    char quote = 0;
    bool is_escaped = false;
    for (const char c : std::string_view(line).substr(line.starts_with('#') ? 1 : 0)) {
      // NOLINTNEXTLINE(bugprone-branch-clone): the order of the tests matters
      if (std::exchange(is_escaped, false)) {
        words.back() += c;
      } else if (quote == 0 && c == '#') {
        break;
      } else if (quote == 0 && c == '\\') {
        is_escaped = true;
      } else if (quote == 0 && (c == ' ' || c == '\t')) {
        words.emplace_back();
      } else if (c == quote || (quote == 0 && (c == '"' || c == '\''))) {
        quote = quote == 0 ? c : '\0';
      } else {
        words.back() += c;
      }
    }
  }
  std::erase(words, "");
  return words;
}

bool has_directive_starting(const BatchRequest& request,
                            std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(directive_words(request), [&](const std::string& word) {
    return std::ranges::any_of(starts, [&](auto start) { return (word + " ").starts_with(start); });
  });
}

/// True if a directive asks for a job array. Slurm accepts any unique prefix of a long option, and
/// Torque uses -t.
bool directives_name_array(const BatchRequest& request) {
  return request.system == BatchSystem::slurm ? has_directive_starting(request, {"--ar", "-a"})
                                              : has_directive_starting(request, {"-J", "-t"});
}

}  // namespace

bool directives_name_memory(const BatchRequest& request) {
  if (request.system == BatchSystem::slurm) {
    return has_directive_starting(request, {"--mem=", "--mem ", "--mem-p"});
  }
  return has_directive_starting(request, {"mem=", "-lmem="}) ||
         std::ranges::any_of(directive_words(request), [](const std::string& word) {
           return word.find(",mem=") != std::string::npos;
         });
}

std::vector<std::string> pbs_variable_lists(const BatchRequest& request) {
  const std::vector<std::string> words = directive_words(request);
  std::vector<std::string> lists;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (words[i] == "-v" && i + 1 < words.size()) {
      lists.push_back(words[++i]);
    } else if (words[i].size() > 2 && words[i].starts_with("-v")) {
      lists.push_back(words[i].substr(2));
    }
  }
  return lists;
}

void check_batch_request(const BatchRequest& request) {
  require_count("--nodes", request.nodes, 1);
  require_count("--ranks-per-node", request.ranks_per_node, 1);
  require_count("--threads", request.threads, 1);
  require_count("--resubmit", request.resubmissions, 0);
  require_count("--array", request.shards, 1, store::max_shards);
  require_one_line("--launcher", request.launcher.value_or(""));
  for (const std::string& line : request.directives) require_one_line("--directive", line);
  if (request.shards && directives_name_array(request)) {
    throw InputError("--array and a --directive both ask for a job array: keep only --array");
  }
  if (request.memory_mib && directives_name_memory(request)) {
    throw InputError("--memory and a --directive both ask for memory: keep only one");
  }
  if (request.memory_mib == 0 && request.system == BatchSystem::pbs) {
    throw InputError("only Slurm takes --memory 0 to mean all of a node's memory; give PBS a size");
  }
}

std::vector<std::string> batch_warnings(const BatchRequest& request) {
  std::vector<std::string> warnings;
  if (directives_name_array(request)) {
    warnings.emplace_back(
        "a --directive asks for a job array, whose tasks would all run the whole job on one "
        "result. Use --array K, which gives each task a share");
  }
  const bool is_slurm = request.system == BatchSystem::slurm;
  if (const int default_limit = is_slurm ? 1001 : 10000; request.shards > default_limit) {
    warnings.push_back(fmt::format(
        "{} refuses an array of over {} tasks, unless your site has raised {}. Use a smaller "
        "--array",
        is_slurm ? "Slurm" : "PBS", default_limit, is_slurm ? "MaxArraySize" : "max_array_size"));
  }
  if (is_slurm) return warnings;
  if (pbs_variable_lists(request).size() > 1) {
    warnings.emplace_back("qsub keeps only the last -v. Give one, with commas between variables");
  }
  if (directives_name_memory(request)) {
    warnings.emplace_back(
        "PBS refuses `-l mem=` beside `select`. Use --memory, which goes in the chunk that "
        "`select` asks for");
  }
  if (request.takes_whole_nodes()) {
    warnings.emplace_back(
        "PBS has no way to ask for all of a node's cores. If your site confines a job to its "
        "ncpus, give a node's cores with --threads");
  }
  return warnings;
}

std::int64_t parse_memory_mib(std::string_view text) {
  if (text == "0") return 0;
  const std::string lower = support::lower_case(text);
  const std::size_t unit = lower.find_first_of("mgt");
  const std::optional<double> number = support::parse_number(lower.substr(0, unit));
  if (unit != std::string::npos && number > 0) {
    const std::string rest = lower.substr(unit + 1);
    const int steps = static_cast<int>(std::string_view("mgt").find(lower[unit]));
    const double mib = std::ceil(std::ldexp(*number, 10 * steps));
    if ((rest.empty() || rest == "b" || rest == "ib") && mib < 1e12) return std::llround(mib);
  }
  throw InputError("--memory takes a size with the unit M, G or T, such as 200G, not " +
                   support::excerpt(text));
}

std::int64_t parse_wall_time(std::string_view text) {
  const std::string whole =
      (text.find('-') == std::string_view::npos ? "0-" : "") + std::string(text);
  unsigned days = 0;
  unsigned hours = 0;
  unsigned minutes = 0;
  unsigned seconds = 0;
  int end = 0;
  const bool read = std::ranges::count(whole, '-') == 1 && whole.front() != '-' &&
                    whole.find_first_not_of("0123456789:-") == std::string::npos &&
                    std::sscanf(whole.c_str(), "%4u-%5u:%2u:%2u%n", &days, &hours, &minutes,
                                &seconds, &end) == 4 &&
                    end == std::ssize(whole);
  const std::int64_t total = ((std::int64_t{days} * 24 + hours) * 60 + minutes) * 60 + seconds;
  if (!read || minutes > 59 || seconds > 59 || total == 0) {
    throw InputError(fmt::format(
        "--time must be HH:MM:SS or D-HH:MM:SS and above zero, such as 24:00:00, not '{}'", text));
  }
  return total;
}

}  // namespace mfsweep::cli
