#pragma once

#include <string>
#include <vector>

#include "base/source/diagnostics.h"
#include "dictionary/dictionary.h"

namespace vsamt::tnt_compiler {

// The tables in `source`, with their subschemas looked up in the dictionary. They mean nothing
// if `diagnostics` has failed. The listing, if wanted, is appended.
[[nodiscard]] std::vector<dictionary::Tnt> compile(const Source& source,
                                                   dictionary::Dictionary& dictionary,
                                                   Diagnostics& diagnostics,
                                                   std::string* listing = nullptr);

// Source that compiles to the same table.
[[nodiscard]] std::string punch(const dictionary::Tnt& table);

}  // namespace vsamt::tnt_compiler
