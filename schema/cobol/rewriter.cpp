#include "schema/cobol/rewriter.h"

#include <algorithm>
#include <tuple>

#include "base/text.h"

namespace vsamt::schema::cobol {
namespace {

constexpr std::size_t area_b = 11;  // Characters ahead of it.
constexpr std::size_t deepest_indent = 24;
constexpr std::size_t fold_indent = 4;

// The first word of `text`; a literal's blanks do not end it.
std::string_view first_word(std::string_view text) {
  char quote = 0;
  std::size_t end = 0;
  for (; end < text.size() && (quote || text[end] != ' '); ++end) {
    if (text[end] == quote) {
      quote = 0;
    } else if (!quote && (text[end] == '\'' || text[end] == '"')) {
      quote = text[end];
    }
  }
  return text.substr(0, end);
}

// Writes all but the last card of a literal that no card can hold, and returns that last one.
std::string continue_literal(std::string_view literal, std::string& out) {
  const char quote = literal[std::min(literal.find_first_of("'\""), literal.size() - 1)];
  std::string lead(area_b, ' ');
  while (lead.size() + literal.size() > last_fixed_column) {
    // A card must not end on a quote, which would read as the literal's end.
    std::size_t count = last_fixed_column - lead.size();
    for (; count > 1 && literal[count - 1] == quote; --count) lead.insert(area_b, 1, ' ');
    out += lead + std::string(literal.substr(0, count)) + '\n';
    literal.remove_prefix(count);
    lead = std::string("      -    ") + quote;
  }
  return lead + std::string(literal);
}

void write_folded(std::string_view text, SourceFormat format, std::string& out) {
  const std::size_t indent =
      indicator_column + std::min(text.find_first_not_of(' '), deepest_indent);
  std::string card(indent, ' ');
  for (text = trim(text); !text.empty(); text = trim(text)) {
    const std::string_view word = first_word(text);
    text.remove_prefix(word.size());
    if (card.back() != ' ') card += ' ';
    if (card.size() + word.size() > last_fixed_column) {
      if (!trim(card).empty()) out += std::string(trim_right(card)) + '\n';
      const bool fits = indent + fold_indent + word.size() <= last_fixed_column;
      card.assign(fits ? indent + fold_indent : area_b, ' ');
    }
    const bool too_long =
        format == SourceFormat::fixed && card.size() + word.size() > last_fixed_column;
    card = too_long ? continue_literal(word, out) : card + std::string(word);
  }
  out += card + '\n';
}

}  // namespace

void Rewriter::replace(std::span<const CobolToken> tokens, Lines lines) {
  add({tokens.front().place, tokens.back().end, std::move(lines)});
}

void Rewriter::insert(Place place, Lines lines) { add({place, place, std::move(lines)}); }

// What shares a line with an edit keeps its column, so a long line is written several times.
void Rewriter::add(Edit edit) {
  allowance_.spend(sizeof edit + 2 * source_.lines()[edit.to.line - 1].size());
  for (const std::string& line : edit.lines) allowance_.spend(sizeof(std::string) + line.size());
  edits_.push_back(std::move(edit));
}

std::string Rewriter::text() const {
  const auto rank = [](const Edit* edit) {
    return std::tie(edit->from.line, edit->from.column, edit->to.line, edit->to.column);
  };
  std::vector<const Edit*> ordered;
  for (const Edit& edit : edits_) ordered.push_back(&edit);
  std::stable_sort(ordered.begin(), ordered.end(),
                   [&](const Edit* left, const Edit* right) { return rank(left) < rank(right); });

  std::string out;
  Place done{1, 1};
  for (const Edit* edit : ordered) {
    copy(done, edit->from, Role::code, out);
    copy(edit->from, edit->to, Role::comment, out);
    for (const std::string& line : edit->lines) {
      write_folded(line, program_.formats[edit->to.line - 1], out);
    }
    done = edit->to;
  }
  copy(done, {source_.lines().size() + 1, 1}, Role::code, out);
  return out;
}

void Rewriter::copy(Place from, Place to, Role role, std::string& out) const {
  for (std::size_t number = from.line; number <= std::min(to.line, source_.lines().size());
       ++number) {
    std::string line = source_.lines()[number - 1];
    const bool fixed = program_.formats[number - 1] == SourceFormat::fixed;
    const std::size_t margin = fixed ? indicator_column : 0;
    const bool cut_front = number == from.line && from.column > 1;
    if (cut_front || number == to.line) {
      if (fixed) line.resize(std::min(line.size(), last_fixed_column));
      if (number == to.line) line.resize(std::min(line.size(), to.column - 1));
      const std::size_t first = fixed ? margin - 1 : 0;
      for (std::size_t at = first; cut_front && at < std::min(line.size(), from.column - 1); ++at) {
        line[at] = ' ';
      }
      if (line.find_first_not_of(' ', margin) == std::string::npos) continue;
    }
    if (role == Role::comment && !fixed) line.insert(0, "*>");
    if (role == Role::comment && fixed && line.size() >= margin) line[margin - 1] = '*';
    out += line + '\n';
  }
}

}  // namespace vsamt::schema::cobol
