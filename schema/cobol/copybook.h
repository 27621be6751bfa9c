#pragma once

#include <string>
#include <vector>

#include "base/source/diagnostics.h"
#include "schema/record/layout.h"

namespace vsamt::schema {

// Reads a COBOL copybook, in fixed or free form. Faults go to `diagnostics`; if any is an error,
// the layout means nothing.
//
// Each of `tags` is "TAG=TEXT", as the option --tag takes it, and replaces :TAG: in the copybook.
// A tag with no text given is dropped, with the hyphen that joins it to a name.
[[nodiscard]] Layout parse_copybook(const Source& source, Diagnostics& diagnostics,
                                    const std::vector<std::string>& tags = {});

// The same for a command: prints the diagnostics on standard error, and throws Error if any is
// an error.
[[nodiscard]] Layout load_copybook(const std::string& path,
                                   const std::vector<std::string>& tags = {});

}  // namespace vsamt::schema
