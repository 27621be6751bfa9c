#pragma once

#include <string>

#include "cli/support/usage.h"

namespace vsamt::cli {

// A script for bash. It needs nothing from the bash-completion package.
[[nodiscard]] std::string bash_completion(const CommandUsage& program);

}  // namespace vsamt::cli
