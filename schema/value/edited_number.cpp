#include "schema/value/edited_number.h"

#include <algorithm>

#include "base/text.h"
#include "schema/record/picture.h"
#include "schema/value/field_value.h"

namespace vsamt::schema {
namespace {

bool is_one_of(char symbol, std::string_view symbols) { return symbols.find(symbol) != npos; }

EditedForm form_of(const Element& field, const std::string& symbols) {
  return {.has_point = is_one_of('.', symbols),
          .has_gaps = is_one_of('B', symbols),
          .blank_is_zero = field.blank_when_zero || !is_one_of('9', symbols),
          .overpunched = is_one_of(field.picture[0], "Ss")};
}

char shown_sign(char symbol, bool negative) {
  return symbol == '$' ? '$' : negative ? '-' : symbol == '+' ? '+' : ' ';
}

}  // namespace

EditedForm edited_form(const Element& field) {
  return form_of(field, parse_picture(field.picture).symbols);
}

bool read_edited(const Element& field, std::string text, Int128& units) {
  const EditedForm form = edited_form(field);
  if (form.overpunched) {
    const std::uint8_t last = byte_at(text, text.size() - 1);
    auto digit = read_overpunch(last, {.sign = SignConvention::ascii});
    if (!digit) digit = read_overpunch(last, {.sign = SignConvention::ebcdic});
    if (!digit) return false;
    text.back() = static_cast<char>('0' + digit->digit);
    if (digit->negative) text += '-';
  }
  for (const std::string_view mark : {"CR", "DB"}) {
    if (const std::size_t at = text.find(mark); at != npos) text.replace(at, 2, "-");
  }
  if (std::count_if(text.begin(), text.end(), [](char c) { return is_one_of(c, "+-"); }) > 1) {
    return false;
  }
  const bool negative = is_one_of('-', text);
  std::erase_if(text, [&](char c) { return c == ',' || (c == ' ' && form.has_gaps); });
  constexpr std::string_view fill = " *$+-";
  text.erase(text.find_last_not_of(fill) + 1).erase(0, text.find_first_not_of(fill));

  units = 0;
  if (form.blank_is_zero && (text.empty() || text == ".")) return true;
  const std::size_t point = text.find('.');
  if (form.has_point != (point != npos)) return false;
  if (form.has_point && static_cast<int>(text.size() - point - 1) != field.scale) return false;
  const std::optional<Decimal> value = Decimal::parse(text);
  if (!value || text.find_first_of(fill) != npos) return false;
  if (text.size() > field.digits + std::size_t{form.has_point}) return false;
  units = negative ? -value->units : value->units;
  return true;
}

std::string write_edited(const Element& field, Int128 units, SignConvention sign) {
  const std::string symbols = parse_picture(field.picture).symbols;
  const EditedForm form = form_of(field, symbols);
  const bool negative = units < 0;
  const char fill = is_one_of('*', symbols) ? '*' : ' ';
  std::string text(symbols.size(), fill);
  if (units == 0 && form.blank_is_zero) {
    if (fill == '*' && form.has_point) text[symbols.find('.')] = '.';
    return text;
  }
  std::string digits = Decimal{negative ? -units : units}.text();
  digits.insert(0, field.digits - digits.size(), '0');

  int next = 0;
  char floating = 0;  // The symbol that will stand just before the first character shown.
  bool showing = false;
  for (std::size_t index = 0; index < symbols.size(); ++index) {
    const char symbol = symbols[index];
    const bool is_sign = is_one_of(symbol, "+-$");
    const bool holds_digit = is_one_of(symbol, "9Z*") || (is_sign && symbols.find(symbol) < index);
    const bool significant =
        holds_digit && (symbol == '9' || digits[next] != '0' || next >= field.digits - field.scale);
    if (!showing && (significant || symbol == '.')) {
      showing = true;
      if (floating) text[index - 1] = shown_sign(floating, negative);
    }
    if (holds_digit) {
      if (showing) text[index] = digits[next];
      ++next;
    } else if (is_sign && symbols.rfind(symbol) > index) {
      floating = symbol;
    } else if (is_sign) {
      text[index] = shown_sign(symbol, negative);
    } else if (symbol == 'C') {
      const bool credit = upper(field.picture).ends_with("CR");
      text.replace(index++, 2, !negative ? "  " : credit ? "CR" : "DB");
    } else if (showing) {
      text[index] = symbol == 'B' ? ' ' : symbol;
    }
  }
  if (form.overpunched) {
    const SignedDigit last{static_cast<std::uint8_t>(digits.back() - '0'), negative};
    text.back() = static_cast<char>(overpunch(last, {.sign = sign}));
  }
  return text;
}

}  // namespace vsamt::schema
