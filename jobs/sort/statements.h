#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "base/source/diagnostics.h"
#include "schema/value/decimal.h"

// SORT's control statements as plain values.
namespace vsamt::jobs::sort {

// CH, ZD, PD, BI, FI and SS.
enum class FieldFormat { text, zoned, packed, binary, signed_binary, substring };

struct SortField {
  std::uint32_t offset = 0;  // From 0. A variable record starts with its RDW.
  std::uint32_t length = 0;
  FieldFormat format = FieldFormat::text;
  std::size_t line = 0;

  [[nodiscard]] std::uint32_t end() const { return offset + length; }
};

struct Key {
  SortField field;
  bool descending = false;
};

struct FilterCondition {
  enum class Kind { all_of, any_of, bytes, numbers, substring };

  Kind kind = Kind::all_of;
  std::vector<FilterCondition> parts;  // Of the first two kinds.
  SortField left;
  bool if_below = false;
  bool if_equal = false;
  bool if_above = false;
  std::optional<SortField> right;  // Otherwise one of the two constants.
  Buffer bytes;
  schema::Int128 number = 0;
  bool has_minus = false;  // Tells -0 from 0.
};

// One part of a reformatted record.
struct BuildItem {
  enum class Kind { copy, rest, constant, edit, sequence };

  Kind kind = Kind::constant;
  std::optional<std::uint32_t> offset;  // In the new record. Parsing fills it in.
  SortField field;                      // Of a sequence number, only the length and format.
  Buffer text;                          // The constant, or the edit pattern.
  std::string signs = "    ";           // Leading plus and minus, trailing plus and minus.
  std::uint32_t length = 0;             // In the new record; 0 for `rest`.
  std::uint64_t start = 1;
  std::uint64_t step = 1;
};

struct Reformat {
  bool overlay = false;
  std::vector<BuildItem> items;
};

struct Statements {
  std::vector<Key> keys;  // None: copy.
  std::optional<FilterCondition> filter;
  bool omit = false;
  std::optional<Reformat> inrec;
  std::optional<Reformat> outrec;
  bool drop_duplicates = false;
  bool short_fields = false;  // VLSHRT
  bool pad_compares = false;  // VLSCMP
  bool signed_zero = true;    // SZERO
  std::uint64_t skip = 0;
  std::optional<std::uint64_t> stop_after;
  std::optional<bool> variable;  // RECORD TYPE
  std::uint32_t record_length = 0;
};

// `symbols` is SYMNAMES, or null, and `parm` the step's PARM. The result means nothing if
// `diagnostics` has failed.
[[nodiscard]] Statements parse_statements(const Source& source, const Source* symbols,
                                          std::string_view parm, Diagnostics& diagnostics);

}  // namespace vsamt::jobs::sort
