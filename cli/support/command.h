#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
}

namespace vsamt::cli {

struct CommandUsage;

// Declares one command's arguments. It keeps CLI11, which is slow to compile, in one file.
// A name that starts with a dash is an option, and may go on to name its value: "--to DSN". Any
// other is positional. Targets must live as long as the parser: keep them in `state`.
class Command {
 public:
  enum class Need { optional, required };

  explicit Command(CLI::App& app) : app_(&app) {}

  Command subcommand(const std::string& name, const std::string& summary);

  void flag(const std::string& name, bool& target, const std::string& help);
  void text(const std::string& name, std::string& target, const std::string& help,
            Need need = Need::optional);

  // For an option whose absence differs from an empty value.
  void text(const std::string& name, std::optional<std::string>& target, const std::string& help);

  void number(const std::string& name, std::optional<std::uint64_t>& target,
              const std::string& help);

  // Any case is accepted; the target gets the spelling in `choices`.
  void choice(const std::string& name, std::string& target, const std::vector<std::string>& choices,
              const std::string& help);

  // An option that may be repeated, with one value each time, or the remaining positionals.
  void list(const std::string& name, std::vector<std::string>& target, const std::string& help,
            Need need = Need::optional);

  // --db, which every command takes.
  void database(std::string& target);

  // Text below the options in --help.
  void footer(const std::string& text);

  // What the command does. It returns the exit code, and may throw Error.
  void action(std::function<int()> body);

  // All that has been declared.
  [[nodiscard]] CommandUsage usage() const;

  // A value that lives as long as the parser.
  template <class State>
  State& state() {
    auto owned = std::make_shared<State>();
    keep(owned);
    return *owned;
  }

 private:
  static void keep(std::shared_ptr<void> value);

  CLI::App* app_;
};

// Parses the command line that `declare` describes, runs the chosen action, and reports its errors.
int run_command_line(int argc, char** argv, void (*declare)(Command& program));

}  // namespace vsamt::cli
