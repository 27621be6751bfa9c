#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <string_view>

#include "base/source/diagnostics.h"

namespace vsamt {

// What a source's directives ask of its listing. Their own cards are not printed.
struct PageLayout {
  std::size_t lines_per_page = 60;
  std::set<std::size_t> ejects;               // By source line.
  std::map<std::size_t, std::size_t> spaces;  // Source line to the number of blank lines.
};

// The numbered source in pages, with each message under its line, and a count of messages.
[[nodiscard]] std::string render_listing(std::string_view title, const Source& source,
                                         const PageLayout& layout, const Diagnostics& diagnostics);

}  // namespace vsamt
