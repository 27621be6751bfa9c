#pragma once

#include <sys/resource.h>

#include <string>
#include <vector>

#include "tests/support/check.h"
#include "tests/support/sanitized.h"
#include "tests/support/workspace.h"

// Caps on memory and CPU time. AddressSanitizer reserves terabytes, so under it only time is
// capped.
namespace vsamt::test {

class CappedWorkspace : public Workspace {
 public:
  // Runs vsamt under the caps. The result is the exit code, a blank, and all that it printed.
  std::string capped(std::vector<std::string> arguments) const;

  // The same, with the name of a file that holds `text` as the last argument.
  std::string capped(std::vector<std::string> arguments, std::string_view text) const;

  std::size_t megabytes = 256;
};

// Holds this process to the same caps, for as long as it lives.
class ProcessCap {
 public:
  ProcessCap();
  ~ProcessCap();
  ProcessCap(const ProcessCap&) = delete;
  ProcessCap& operator=(const ProcessCap&) = delete;

 private:
  rlimit usual_time_{};
  rlimit usual_memory_{};
};

}  // namespace vsamt::test
