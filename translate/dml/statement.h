#pragma once

#include <span>

#include "schema/cobol/scanner.h"
#include "schema/dml.h"
#include "translate/dml/scope.h"

// The syntax of DML, for scripts and for COBOL programs alike.
namespace vsamt::schema {

// A data name with its qualifiers and subscripts, or one or more literals. It borrows its tokens.
using Operand = std::span<const cobol::CobolToken>;

struct DmlStatement {
  DmlRequest request;    // Without the values that the operands stand for.
  bool negated = false;  // IF ... NOT
  Operand argument;      // DB-KEY IS, the n of FIND n, or USING.
  Operand target;        // The db-key field of ACCEPT and RETURN, or the place of BIND.
  Operand key_target;    // RETURN ... KEY INTO
};

// True if DML comes next, and not COBOL's own ACCEPT, IF, RETURN, READY TRACE or ERASE EOL.
[[nodiscard]] bool at_dml(const cobol::Cursor& cursor);

// Takes one statement, without any period. Throws cobol::SyntaxError, also for a name that
// `scope` lacks. BIND RUN-UNIT needs no scope.
[[nodiscard]] DmlStatement parse_dml(cobol::Cursor& cursor, const DmlScope* scope);

// Throws cobol::SyntaxError.
[[nodiscard]] Operand parse_operand(cobol::Cursor& cursor, std::string_view what);

// True where the statement in hand must be over.
[[nodiscard]] bool at_statement_end(const cobol::Cursor& cursor);

// The words that start a DML statement.
[[nodiscard]] std::vector<std::string> dml_verbs();

}  // namespace vsamt::schema
