#pragma once

#include <string>

#include "base/flaws.h"
#include "engine/network.h"

namespace vsamt::engine {

// Checks a schema's records, links, indexes and counters against each other, in a transaction that
// no commit can change. `title` names the schema in the report.
void audit(const Network& network, const std::string& title, CheckReport& report);

// Makes the indexes and counters again from the records and their links, which hold the order of
// duplicates. It needs Access::define, and an audit that found nothing beyond a rebuild.
void rebuild(const Network& network);

}  // namespace vsamt::engine
