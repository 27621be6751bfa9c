#include "jobs/utilities/control_cards.h"

#include <algorithm>

#include "base/source/card_reader.h"
#include "base/text.h"

namespace vsamt::jobs {
namespace {

// Decks that were edited after numbering have numbers on only some cards.
bool is_lone_number(std::string_view statement, std::string_view field) {
  constexpr std::size_t width = 8;
  if (field.size() != width || !is_digit(field.back())) return false;
  return std::all_of(field.begin(), field.end(), is_digit) ||
         std::string_view(" -+)").find(statement.back()) != std::string_view::npos;
}

}  // namespace

std::vector<std::string> control_cards(const Source& source) {
  const bool numbered = is_numbered(source);
  std::vector<std::string> cards;
  for (const std::string& line : source.lines()) {
    const std::string_view card = trim_right(line);
    const std::string_view field = sequence_field(card);
    const std::string_view statement = card.substr(0, card.size() - field.size());
    cards.emplace_back(numbered || is_lone_number(statement, field) ? trim_right(statement) : card);
  }
  while (!cards.empty() && (cards.back().empty() || cards.back() == "/*")) cards.pop_back();
  return cards;
}

}  // namespace vsamt::jobs
