#pragma once

#include "frontend/run_unit.h"
#include "shadow/event.h"
#include "shadow/tally.h"

namespace vsamt::shadow {

// Deletes, copies or renames the twins of the files that a routine has treated so. Where the
// database cannot follow, the tally says that they are out of step. Throws Error.
void repeat_routine(frontend::RunUnit& run_unit, RunTally& tally, const Event& event);

}  // namespace vsamt::shadow
