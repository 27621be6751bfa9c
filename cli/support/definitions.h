#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "base/source/diagnostics.h"
#include "cli/support/command.h"
#include "dictionary/dictionary.h"

// The subcommands that `schema`, `fmt` and `tnt` have in common.
namespace vsamt::cli {

using Compile = std::function<dictionary::Definitions(
    const std::vector<Source>&, dictionary::Dictionary&, Diagnostics&, std::string* listing)>;
void add_compile(Command& parent, const std::string& summary, Compile compile);

// Adds a subcommand that prints what `text_of` makes of a name, given in upper case unless it is
// a data set's.
using TextOf = std::function<std::string(const std::string& name, dictionary::Dictionary&)>;
Command add_printer(Command& parent, const std::string& name, const std::string& summary,
                    TextOf text_of);

// Adds `delete`. `removals_for` gets each name, in upper case, and throws Error to refuse it.
using RemovalsFor =
    std::function<std::vector<dictionary::Removal>(const std::string&, dictionary::Dictionary&)>;
Command add_delete(Command& parent, const std::string& summary, RemovalsFor removals_for);

struct ListColumn {
  enum class Type { text, number, boolean, words };  // A cell of words is a JSON array.

  std::string name;
  Type type = Type::text;
};

using Rows = std::vector<std::vector<std::string>>;
void add_list(Command& parent, const std::string& summary, std::vector<ListColumn> columns,
              std::function<Rows(dictionary::Dictionary&)> rows_of);

// The error for a name that is not among `known`. `what` is "schema", "FMT" or "TNT".
[[nodiscard]] Error not_defined(const std::string& what, const std::string& name,
                                const std::vector<std::string>& known);

// The tables of all the sources. One whose name an earlier source has used is an error.
template <class Compiler>
auto compile_tables(Compiler compile, const std::vector<Source>& sources,
                    dictionary::Dictionary& dictionary, Diagnostics& diagnostics,
                    std::string* listing) {
  decltype(compile(sources.front(), dictionary, diagnostics, listing)) tables;
  std::set<std::string> names;
  for (const Source& source : sources) {
    for (auto& table : compile(source, dictionary, diagnostics, listing)) {
      if (!names.insert(table.name).second && !diagnostics.failed()) {
        diagnostics.error(source, {}, table.name + " is in an earlier file too",
                          "give each table its own name");
      }
      tables.push_back(std::move(table));
    }
  }
  return tables;
}

}  // namespace vsamt::cli
