#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/source/token_reader.h"
#include "jobs/sort/statements.h"

// The text of SORT's statements and symbols. Any call may throw SyntaxFault.
namespace vsamt::jobs::sort {

// A run of text without blanks, but for those in literals, and a position in it.
class OperandCursor {
 public:
  void append(char c, Place place);

  // Cuts at each comma outside parentheses and literals.
  [[nodiscard]] std::vector<OperandCursor> operands() const;

  [[nodiscard]] bool at_end() const { return at_ == text_.size(); }
  [[nodiscard]] Place place() const;
  [[nodiscard]] std::string_view rest() const { return std::string_view(text_).substr(at_); }

  // The letters, digits and signs that come next, after `lead` if that comes first; else "".
  [[nodiscard]] std::string_view peek_word(std::string_view lead = {}) const;
  std::string_view word();

  // Punctuation, or whole words in any case.
  bool accept(std::string_view text);
  void expect(std::string_view text);
  void skip(std::size_t count) { at_ += count; }

  std::uint64_t number(std::string_view what, std::uint64_t least, std::uint64_t most);

  // C'..', '..' or X'..', if one comes next. `padding` gets the byte that lengthens it.
  std::optional<Buffer> literal(char& padding);

  // Says that what comes next is not supported in place of `wanted`.
  [[nodiscard]] SyntaxFault unsupported(std::string_view wanted) const;

 private:
  std::string text_;
  std::vector<Place> places_;
  std::size_t at_ = 0;
};

struct Card {
  std::string verb;  // In upper case.
  Place place;
  OperandCursor operands;
};

// The statements up to END, with continuations joined, and without labels and remarks.
[[nodiscard]] std::vector<Card> read_statements(const Source& source);

// A format's name, if one comes next, after `lead`.
std::optional<FieldFormat> accept_format(OperandCursor& text, const std::string& lead = {});

struct Symbol {
  std::optional<OperandCursor> constant;  // Otherwise a field.
  SortField field;
  bool has_format = false;
};

using Symbols = std::map<std::string, Symbol, std::less<>>;

[[nodiscard]] Symbols read_symbols(const Source& source);

}  // namespace vsamt::jobs::sort
