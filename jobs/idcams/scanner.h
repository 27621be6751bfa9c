#pragma once

#include <string>
#include <vector>

#include "base/source/card_reader.h"

namespace vsamt::jobs::idcams {

// Joins continued cards and cuts them into tokens, leaving out comments and commas. Words keep
// their case. The symbols are parentheses and comparison signs.
class DeckScanner {
 public:
  explicit DeckScanner(const Source& source);

  // The tokens up to the next card that is not continued, which may be none. False at the end.
  // Throws SyntaxFault, after which it goes on with a later card.
  bool next(std::vector<Token>& tokens);

  // The card last read, from 1.
  [[nodiscard]] std::size_t line() const { return line_; }

  // Holds from the next card on.
  void set_margins(Columns margins) { margins_ = margins; }

 private:
  void read_card();
  [[nodiscard]] bool at_continuation() const;
  void skip_comment();
  void join_next_card();
  void scan_literal(Token& token);
  void scan_word(Token& token);

  std::vector<std::string> cards_;
  Columns margins_;
  std::size_t line_ = 0;
  std::string card_;
  std::size_t at_ = 0;
};

}  // namespace vsamt::jobs::idcams
