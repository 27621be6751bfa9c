#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/source/source.h"

// Splits a COBOL program into tokens, as far as a translator needs to.
namespace vsamt::schema::cobol {

enum class SourceFormat : std::uint8_t { fixed, free };

inline constexpr std::size_t indicator_column = 7;
inline constexpr std::size_t last_fixed_column = 72;

struct CobolToken {
  enum class Kind : std::uint8_t { word, number, literal, symbol, period, end };

  Kind kind = Kind::end;
  std::string text;  // A word is upper case. A literal keeps its prefix and its quotes.
  Place place;
  Place end;  // Just past its last character.

  [[nodiscard]] bool is(std::string_view word) const {
    return kind != Kind::literal && text == word;
  }
};

// Comments, debugging lines, directives, EJECT, SKIPn, commas and semicolons leave no token.
struct Program {
  std::vector<CobolToken> tokens;     // The last is of kind `end`.
  std::vector<SourceFormat> formats;  // Of each line.
};

// Fixed, unless a line ahead of any SOURCE FORMAT directive could not be a card.
[[nodiscard]] SourceFormat guess_format(const Source& source);

// `format` holds until a directive changes it.
[[nodiscard]] Program scan(const Source& source, SourceFormat format);

// True for a COBOL verb, ELSE, WHEN and their kin: a word that ends the statement before it.
[[nodiscard]] bool starts_statement(const CobolToken& token);

// The tokens as source text, a blank between each two.
[[nodiscard]] std::string spell(std::span<const CobolToken> tokens);

// A token as a message names it.
[[nodiscard]] std::string describe(const CobolToken& token);

// Thrown by a parser, and turned into a diagnostic by its caller.
struct SyntaxError {
  Place place;
  std::string message;
  std::string remedy;
};

// Reads tokens in order, and stays on the last, which must be of kind `end`.
class Cursor {
 public:
  explicit Cursor(std::span<const CobolToken> tokens) : tokens_(tokens) {}

  [[nodiscard]] const CobolToken& peek(std::size_t ahead = 0) const;
  [[nodiscard]] const CobolToken& previous() const { return tokens_[position_ - (position_ > 0)]; }
  [[nodiscard]] bool at_end() const { return peek().kind == CobolToken::Kind::end; }
  const CobolToken& take();

  // Each takes the words, which blanks separate, only if all of them come next.
  bool accept(std::string_view words);
  void expect(std::string_view words);

  // Takes any word; `what` names it for the error.
  const CobolToken& expect_word(std::string_view what);

  // Throws "expected WHAT, found ...".
  [[noreturn]] void fail(std::string_view what, std::string remedy = {}) const;

  [[nodiscard]] std::size_t position() const { return position_; }
  [[nodiscard]] std::span<const CobolToken> since(std::size_t position) const {
    return tokens_.subspan(position, position_ - position);
  }

 private:
  std::span<const CobolToken> tokens_;
  std::size_t position_ = 0;
};

}  // namespace vsamt::schema::cobol
