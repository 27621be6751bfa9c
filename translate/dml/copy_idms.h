#pragma once

#include "schema/cobol/rewriter.h"
#include "translate/dml/scope.h"

// The COBOL text that COPY IDMS stands for.
namespace vsamt::schema {

// Where a description goes.
struct CopyPlacement {
  unsigned level = 1;
  bool values = true;  // False in the LINKAGE and FILE sections, which take no initial values.
};

[[nodiscard]] cobol::Lines describe_control_block(CopyPlacement placement);
[[nodiscard]] cobol::Lines describe_names(const DmlScope& scope, CopyPlacement placement);

// Every element lands on the database's offset, whatever cobc's binary-size and dialect.
[[nodiscard]] cobol::Lines describe_record(const ScopeRecord& record, CopyPlacement placement);

// The field of SUBSCHEMA-NAMES that holds a record's name.
[[nodiscard]] std::string name_field(const ScopeRecord& record);

// The IDMS-STATUS section. `rollback` is the call that ends the run unit.
[[nodiscard]] cobol::Lines status_section(const cobol::Lines& rollback, bool has_abort_routine);

}  // namespace vsamt::schema
