#pragma once

#include <string>
#include <vector>

// What a command accepts, as it was declared to the parser. --help, the man page and the
// completion are all written from this, so none of them can differ from the real options.
namespace vsamt::cli {

struct Parameter {
  std::vector<std::string> options;  // "-o", "--output". None for an operand.
  std::string value;                 // "FILE" or "ksds|esds". Empty for a flag.
  std::string help;
  bool required = false;
  bool repeats = false;

  [[nodiscard]] bool is_operand() const { return options.empty(); }
};

struct CommandUsage {
  std::string words;  // "vsamt schema compile"
  std::string summary;
  std::string footer;
  std::vector<Parameter> parameters;  // Operands first.
  std::vector<CommandUsage> commands;

  [[nodiscard]] std::string name() const { return words.substr(words.rfind(' ') + 1); }
  [[nodiscard]] std::vector<std::string> command_names() const;
  [[nodiscard]] std::vector<std::string> option_names() const;

  // What follows the command's words: "[OPTION]... FILE".
  [[nodiscard]] std::string synopsis() const;
};

[[nodiscard]] std::string help_text(const CommandUsage& command);

// Why `word` has no place on the command's line, and what the user may have meant.
[[nodiscard]] std::string stray_word(const CommandUsage& command, const std::string& word);

}  // namespace vsamt::cli
