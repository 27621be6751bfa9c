#pragma once

#include <string>
#include <vector>

#include "base/source/diagnostics.h"
#include "dictionary/dictionary.h"

namespace vsamt::fmt_compiler {

// The tables in `source`, each checked against the subschema that suits it best. They mean nothing
// if `diagnostics` has failed. The listing, if wanted, is appended.
[[nodiscard]] std::vector<dictionary::Fmt> compile(const Source& source,
                                                   dictionary::Dictionary& dictionary,
                                                   Diagnostics& diagnostics,
                                                   std::string* listing = nullptr);

// Source that compiles to the same table.
[[nodiscard]] std::string punch(const dictionary::Fmt& table);

}  // namespace vsamt::fmt_compiler
