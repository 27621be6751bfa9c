#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "base/source/diagnostics.h"
#include "base/source/listing.h"
#include "base/source/token_reader.h"

namespace vsamt {

// What the FMT and TNT languages share: directives, operands, numbered messages and recovery.
// A message is given by the last digits of its number.
class TableReader {
 public:
  struct Language {
    std::string_view name;
    int message_base = 0;
    int bad_core = 0;
    int unexpected_end = 0;
    int bad_keyword = 0;
    int missing_period = 0;
    std::string_view statements;  // Their first keywords, as a choice in a phrase.
  };

  TableReader(const Language& language, const Source& source, Diagnostics& diagnostics);
  TableReader(const TableReader&) = delete;
  TableReader& operator=(const TableReader&) = delete;

  // Calls `statement` to read each statement up to its period, and `finish` at the end unless a
  // fatal error came first. `statement` may throw SyntaxFault.
  void run(const std::function<void()>& statement, const std::function<void()>& finish);

  [[nodiscard]] TokenReader& tokens() { return tokens_; }

  // Operands. A bad one ends the statement with `message`. Only a word is put in upper case.
  std::string text(std::string_view what, std::size_t longest, int message);
  std::string name(std::string_view what, std::size_t longest, int message);
  std::uint32_t number(std::string_view what, std::uint32_t least, std::uint32_t most, int message);

  // Message 0 has no number. `reject` also ends the statement, and `fatal` the run.
  void error(int message, const SyntaxFault& fault);
  [[noreturn]] void reject(int message, const SyntaxFault& fault);
  [[noreturn]] void fatal(int message, const SyntaxFault& fault);

  [[nodiscard]] std::size_t error_count() const { return errors_; }
  [[nodiscard]] std::string listing() const;

 private:
  void report(int message, char severity, const SyntaxFault& fault);
  void read_statement(const std::function<void()>& statement);
  void end_statement();
  bool next_card(std::vector<Token>& card);
  void check_sequence();
  bool obey_spacing(const std::vector<Token>& card);
  bool obey_setting(const std::vector<Token>& card);
  void set_sequence_field(Columns columns, Place place);

  Language language_;
  const Source& source_;
  Diagnostics& diagnostics_;
  CardReader cards_;
  TokenReader tokens_;
  PageLayout pages_;
  std::optional<Columns> sequence_field_;
  std::string last_sequence_;
  bool statements_began_ = false;
  std::size_t errors_ = 0;
};

// The operand that TableReader::text reads back as `text`.
[[nodiscard]] std::string table_operand(const std::string& text);

}  // namespace vsamt
