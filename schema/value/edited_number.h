#pragma once

#include <string>

#include "schema/record/layout.h"
#include "schema/value/decimal.h"

// Numeric-edited fields, in program text.
namespace vsamt::schema {

// What reading an edited number needs to know of its picture.
struct EditedForm {
  bool has_point = false;      // The decimal point is written, not implied.
  bool has_gaps = false;       // B puts spaces among the digits.
  bool blank_is_zero = false;  // Zero may be shown with no digit at all.
  bool overpunched = false;    // S9(3).99: the last digit carries the sign, in either convention.
};

[[nodiscard]] EditedForm edited_form(const Element& field);

// Reads the number as a person would: fill and one sign may stand on either side of it.
[[nodiscard]] bool read_edited(const Element& field, std::string text, Int128& units);

// As COBOL's MOVE does. The value must fit.
[[nodiscard]] std::string write_edited(const Element& field, Int128 units, SignConvention sign);

}  // namespace vsamt::schema
