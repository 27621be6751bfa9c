#include <sstream>

#include "base/text.h"
#include "tests/support/check.h"
#include "tests/support/workspace.h"

namespace vsamt::test {
namespace {

using Words = std::vector<std::string>;

Words words_of(std::string_view text) {
  Words words;
  std::istringstream stream{std::string(text)};
  for (std::string word; stream >> word;) words.push_back(word);
  return words;
}

struct CommandLine : Workspace {
  // What bash offers for the last word. A final blank starts a new one.
  [[nodiscard]] std::string offers(const std::string& line) const {
    Words command = {"bash", "-uc",
                     R"(source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _vsamt
                        echo -n "${COMPREPLY[*]}")",
                     build_path("packaging/vsamt")};
    for (const std::string_view word : split(line, ' ')) command.emplace_back(word);
    const Outcome outcome = run(command);
    CHECK(outcome.err == "");
    return outcome.out;
  }

  // Each line from "vsamt" to "vsamt schema compile".
  [[nodiscard]] Words commands(const std::string& line = "vsamt") const {
    Words found = {line};
    for (const std::string& name : words_of(offers(line + " "))) {
      for (std::string& inner : commands(line + " " + name)) found.push_back(std::move(inner));
    }
    return found;
  }

  Outcome typed(const std::string& line) const {
    const Words words = words_of(line);
    return vsamt({words.begin() + 1, words.end()});
  }
};

TEST_CASE_FIXTURE(CommandLine, "help, the man page and the completion have the same options") {
  const Outcome page =
      run({"groff", "-man", "-ww", "-Tascii", "-P-cbou", build_path("packaging/vsamt.1")});
  REQUIRE(page.code == 0);
  CHECK(page.err == "");
  const Words lines = commands();
  CHECK(lines.size() > 30);
  for (const std::string& line : lines) {
    CAPTURE(line);
    const Outcome help = typed(line + " --help");
    CHECK(help.code == 0);
    CHECK(help.out == Containing{"Usage: " + line + " "});
    if (line == "vsamt") continue;

    const std::size_t start = page.out.find("\n   " + line + " ");
    REQUIRE(start != std::string::npos);
    const std::string section =
        page.out.substr(start, page.out.find("\n   vsamt ", start + 1) - start);
    for (const std::string& option : words_of(offers(line + " --"))) {
      if (option == "--help") continue;
      CHECK(help.out == Containing{" " + option});
      CHECK(section == Containing{" " + option});
    }
    if (offers(line + " ").empty() && line != "vsamt help") {
      CHECK(help.out == Containing{"--db DB"});
    }
  }
}

TEST_CASE_FIXTURE(CommandLine, "bash completes commands, options and choices, and else files") {
  CHECK(offers("vsamt mig") == "migrate");
  CHECK(offers("vsamt schema p") == "punch");
  CHECK(offers("vsamt migrate in --rej") == "--rejects");
  CHECK(offers("vsamt migrate --org ") == "ksds esds rrds");
  CHECK(offers("vsamt migrate --org = k") == "ksds");
  CHECK(offers("vsamt migrate --org = ksds --reu") == "--reuse");
  CHECK(offers("vsamt migrate --copybook ") == "");
  CHECK(offers("vsamt run -- program --") == "");
  CHECK(offers("vsamt sql $(touch${IFS}ran) $(touch${IFS}ran)") == "");
  CHECK_FALSE(exists("ran"));
}

TEST_CASE_FIXTURE(CommandLine, "a mistake in the command line is named, with its likely cure") {
  const std::pair<const char*, const char*> cases[] = {
      {"vsamt migrat in", "'migrat' is not a command of 'vsamt'; did you mean migrate?"},
      {"vsamt fmt pnuch X", "'pnuch' is not a command of 'vsamt fmt'; did you mean punch?"},
      {"vsamt fmt", "'vsamt fmt' needs a command: compile, punch, delete, list"},
      {"vsamt --db x check", "--db goes after the command's name"},
      {"vsamt cv --db x status", "--db goes after the command's name"},
      {"vsamt migrate --key=4,0",
       "'--key' is not an option of 'vsamt migrate'; did you mean --keys?"},
      {"vsamt backup a b",
       "'b' is one operand too many for 'vsamt backup'; see 'vsamt backup --help'"},
      {"vsamt unload A", "FILE is required; see 'vsamt unload --help'"},
      {"vsamt check --db", "--db needs a value; see 'vsamt check --help'"},
      {"vsamt check --db a --db b", "--db may be given only once; see 'vsamt check --help'"},
      {"vsamt inspect in --lrecl 8O",
       "--lrecl: '8O' is not a whole number; see 'vsamt inspect --help'"},
  };
  for (const auto& [line, message] : cases) {
    const Outcome outcome = typed(line);
    CHECK(outcome.code == 12);
    CHECK(outcome.err == "vsamt: " + std::string(message) + "\n");
  }
  CHECK(typed("vsamt").err == typed("vsamt --help").out);
  CHECK(typed("vsamt help fmt punch").out == typed("vsamt fmt punch -h").out);
  CHECK(typed("vsamt help chek").err == Containing{"did you mean check?"});
}

TEST_CASE_FIXTURE(CommandLine, "an empty --db does not choose the default database") {
  const Outcome outcome = vsamt({"idcams", "--db", ""}, " DEFINE CLUSTER (NAME(A.B))");
  CHECK(outcome.code == 12);
  CHECK(outcome.err == Containing{"--db: the value is empty"});
  CHECK_FALSE(exists("vsamt.db"));
}

TEST_CASE_FIXTURE(CommandLine, "a program gets its arguments as they were typed") {
  CHECK(vsamt({"run", "--", "printf", "<%s>", "[a,b]", "[]", "", "{}", "++", "--", "-h", "check"})
            .out == "<[a,b]><[]><><{}><++><--><-h><check>");
  CHECK(vsamt({"run", "--parm", "", "--", "printf", "unused"}).out == "");
  CHECK(vsamt({"run", "--parm", "[a,b]", "--", "echo"}).out == "[a,b]\n");
}

}  // namespace
}  // namespace vsamt::test
