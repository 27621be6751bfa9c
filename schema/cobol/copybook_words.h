#pragma once

#include <string>
#include <vector>

#include "base/source/diagnostics.h"

// Cuts a copybook into words: margins, comments, continuation and tags are dealt with here.
namespace vsamt::schema {

struct CopybookWord {
  std::string text;  // Upper case outside quotes. "." ends an entry.
  Place place;
};

// See parse_copybook for `tags`. Throws Error if one is malformed.
[[nodiscard]] std::vector<CopybookWord> copybook_words(const Source& source,
                                                       Diagnostics& diagnostics,
                                                       const std::vector<std::string>& tags);

}  // namespace vsamt::schema
