#pragma once

#include "schema/cobol/rewriter.h"
#include "translate/dml/statement.h"

namespace vsamt::schema {

// The COBOL statements that carry out one DML statement. Throws cobol::SyntaxError for a literal
// where only a field can stand.
[[nodiscard]] cobol::Lines call_for(const DmlStatement& statement, const DmlScope& scope);

}  // namespace vsamt::schema
