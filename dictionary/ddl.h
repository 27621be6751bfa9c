#pragma once

#include <string>
#include <vector>

#include "base/source/diagnostics.h"
#include "dictionary/dictionary.h"

namespace vsamt::dictionary {

// The changes that schema and subschema DDL asks for; each source sees those before it. They mean
// nothing if `diagnostics` has failed. The listings, if wanted, are appended.
[[nodiscard]] Definitions compile_ddl(const std::vector<Source>& sources, Dictionary& dictionary,
                                      Diagnostics& diagnostics, std::string* listing = nullptr);

}  // namespace vsamt::dictionary
