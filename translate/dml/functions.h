#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "schema/dml.h"

// The calling convention of translated COBOL, which the precompiler and the run time share:
// CALL 'IDMS' USING SUBSCHEMA-CTRL IDBMSCOM (number) arguments.
namespace vsamt::schema {

// The letters of DmlFunction::arguments.
enum class DmlArgument : char {
  control = 'c',
  subschema = 'u',
  record = 'r',
  set = 's',
  area = 'a',
  location = 'l',
  dbkey = 'k',
  number = 'n',
  key = 'y',
  dbkey_target = 'K',
  key_target = 'Y',  // May be left out.
};

struct DmlFunction {
  std::uint8_t number = 0;
  DmlVerb verb = DmlVerb::get;
  std::string_view arguments;
  FindStep step = FindStep::current;
  EraseOption erase = EraseOption::plain;
  UsageMode usage;
  Keep keep = Keep::none;
  bool variant = false;  // CURRENT USING, COMMIT ALL, ROLLBACK CONTINUE, IF NOT.
};

// After a FIND's arguments, IDBMSCOM of one of these makes it an OBTAIN, or adds KEEP.
inline constexpr std::uint8_t obtain_function = 43;
inline constexpr std::uint8_t keep_function = 87;
inline constexpr std::uint8_t keep_exclusive_function = 88;

[[nodiscard]] std::span<const DmlFunction> dml_functions();

// The function that carries a parsed statement's request.
[[nodiscard]] const DmlFunction& function_for(const DmlRequest& request, bool negated);

// The function of a call with `count` arguments after IDBMSCOM, or null.
[[nodiscard]] const DmlFunction* function_numbered(std::ptrdiff_t number, std::size_t count);

// The function's request, without its arguments.
[[nodiscard]] DmlRequest request_of(const DmlFunction& function);

[[nodiscard]] constexpr bool is_find(DmlVerb verb) {
  return verb >= DmlVerb::find_dbkey && verb <= DmlVerb::find_using;
}

[[nodiscard]] constexpr bool is_update(DmlVerb verb) {
  return verb >= DmlVerb::store && verb <= DmlVerb::disconnect;
}

}  // namespace vsamt::schema
