#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/bytes.h"
#include "schema/record/layout.h"
#include "schema/value/code_page.h"
#include "schema/value/decimal.h"

// The value in one elementary field. `bytes` is always one whole occurrence of it.
namespace vsamt::schema {

// How a record spells its values. The default is what a GnuCOBOL program reads.
struct Representation {
  SignConvention sign = SignConvention::ascii;  // Not used if `text` is EBCDIC.
  const CodePage* text = nullptr;               // The bytes are in this page; null: program text.
  const CodePage* origin = nullptr;             // The page that program text came from, if any.
  bool big_endian = false;                      // COMP-5 and IEEE floats. COMP always is.
  bool hex_float = false;                       // COMP-1 and COMP-2 are IBM hexadecimal.

  [[nodiscard]] bool is_ebcdic() const { return text != nullptr && text->is_ebcdic(); }
};

// The byte of a zoned number that carries the sign.
struct SignedDigit {
  std::uint8_t digit = 0;
  bool negative = false;
};

// A plain digit is positive. Nothing if the byte is no digit in this representation.
[[nodiscard]] std::optional<SignedDigit> read_overpunch(std::uint8_t byte,
                                                        const Representation& form);
[[nodiscard]] std::uint8_t overpunch(SignedDigit value, const Representation& form);

// For a field that is_decimal(): sets `units`, at the field's scale. False if the bytes are not a
// number. A binary value beyond its picture is valid. This is the call for inner loops.
[[nodiscard]] bool decode_units(const Element& field, Bytes bytes, const Representation& form,
                                Int128& units);

// For Encoding::floating, by the length of `bytes`. Nothing for an infinity or a NaN.
[[nodiscard]] std::optional<double> decode_float(Bytes bytes, const Representation& form);

// Writes `length` bytes (4 or 8), rounded to nearest. False, and nothing written, if too large.
[[nodiscard]] bool encode_float(double value, char* target, std::size_t length,
                                const Representation& form);

struct FieldValue {
  enum class Type : std::uint8_t { invalid, number, text, bytes };

  Type type = Type::invalid;
  std::string text;  // An exact number, or UTF-8. Hexadecimal for `bytes` and `invalid`.
};

// Any field, or a group as text. Low-values in text count as spaces, and trailing spaces go.
[[nodiscard]] FieldValue decode_value(const Element& field, Bytes bytes,
                                      const Representation& form = {});

// The field's bytes for a number or for UTF-8 text, as a user wrote it; hexadecimal for an opaque
// field. Throws Error, naming the field, unless the value fits with nothing lost.
[[nodiscard]] Buffer encode_value(const Element& field, std::string_view value,
                                  const Representation& form = {});

}  // namespace vsamt::schema
