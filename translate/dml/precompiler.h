#pragma once

#include <string>

#include "base/source/diagnostics.h"
#include "schema/cobol/scanner.h"
#include "translate/dml/scope.h"

namespace vsamt::schema {

// Translates embedded DML and COPY IDMS into plain COBOL. The result is of no use if an error was
// added to `diagnostics`.
[[nodiscard]] std::string precompile(const Source& source, cobol::SourceFormat format,
                                     const Subschemas& subschemas, Diagnostics& diagnostics);

}  // namespace vsamt::schema
