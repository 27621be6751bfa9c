#pragma once

#include <string>
#include <vector>

#include "runtime/launch.h"

namespace vsamt::shadow {

struct ShadowOptions {
  std::vector<std::string> copybooks;  // Each is NAME=FILE.
  std::string report;                  // Empty: standard error.
  bool json = false;
};

// Runs the program on its GnuCOBOL files, compares beside it, and prints the summary. It returns
// the program's exit code, or dies of the signal that the program died of.
//
// Throws Error, before the program starts, only for bad options, DDs or a missing program.
[[nodiscard]] int run(const runtime::Launch& launch, const ShadowOptions& options);

}  // namespace vsamt::shadow
