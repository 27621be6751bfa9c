#pragma once

#include <string>

namespace vsamt::cli {

// Runs Graphviz's `dot` on a graph. Throws Error if it is missing or fails.
[[nodiscard]] std::string render_svg(const std::string& graph);

}  // namespace vsamt::cli
