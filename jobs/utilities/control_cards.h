#pragma once

#include <string>
#include <vector>

#include "base/source/source.h"

namespace vsamt::jobs {

// A utility's control statements, a card for each line, without sequence numbers, trailing blanks
// or the JCL delimiter that may end them. Other text past column 72 stays.
[[nodiscard]] std::vector<std::string> control_cards(const Source& source);

}  // namespace vsamt::jobs
