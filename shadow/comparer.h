#pragma once

#include <atomic>
#include <map>
#include <string>

#include "frontend/run_unit.h"
#include "runtime/settings.h"
#include "shadow/findings.h"
#include "shadow/ring.h"

namespace vsamt::shadow {

struct Comparison {
  runtime::Settings settings;
  frontend::RunOptions options;
  std::map<std::string, schema::Layout> copybooks;  // By DD or data set name.
  ReportTarget target;
};

// Repeats on the database each verb that comes through the ring, until the program has ended and
// the ring is empty. All the program's processes share one run unit, as they share their files.
// At a failure it rolls back, shuts the ring and puts the cause in the tally.
void compare(const Comparison& comparison, Ring& ring, RunTally& tally,
             const std::atomic<bool>& program_ended);

}  // namespace vsamt::shadow
