#pragma once

#include <string>

#include "cli/support/usage.h"

namespace vsamt::cli {

// vsamt(1), in roff.
[[nodiscard]] std::string man_page(const CommandUsage& program);

}  // namespace vsamt::cli
