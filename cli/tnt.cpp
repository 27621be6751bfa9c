#include "cli/commands.h"
#include "cli/support/definitions.h"
#include "tnt-compiler/compiler.h"

namespace vsamt::cli {
namespace {

using dictionary::Dictionary;

dictionary::Definitions compile_tnts(const std::vector<Source>& sources, Dictionary& dictionary,
                                     Diagnostics& diagnostics, std::string* listing) {
  return {.tnts = compile_tables(tnt_compiler::compile, sources, dictionary, diagnostics, listing)};
}

std::string punch_tnt(const std::string& name, Dictionary& dictionary) {
  const auto table = dictionary.find_tnt(name);
  if (!table) throw not_defined("TNT", name, dictionary.names(dictionary::Kind::tnt));
  return tnt_compiler::punch(*table);
}

std::vector<dictionary::Removal> tnt_removals(const std::string& name, Dictionary& dictionary) {
  if (!dictionary.fetch(dictionary::Kind::tnt, name)) {
    throw not_defined("TNT", name, dictionary.names(dictionary::Kind::tnt));
  }
  return {{dictionary::Kind::tnt, name}};
}

Rows list_tnts(Dictionary& dictionary) {
  Rows rows;
  for (const std::string& name : dictionary.names(dictionary::Kind::tnt)) {
    const dictionary::Tnt table = dictionary.find_tnt(name).value_or(dictionary::Tnt{});
    if (table.transactions.empty()) rows.push_back({name, "", "", ""});
    for (const dictionary::TntTransaction& task : table.transactions) {
      rows.push_back({name, task.name, task.subschema, task.dbname});
    }
  }
  return rows;
}

}  // namespace

void add_tnt(Command& program) {
  Command command =
      program.subcommand("tnt", "Transaction name tables: map transactions to subschemas");
  add_compile(command, "Compile TNTs into the dictionary", compile_tnts);
  add_printer(command, "punch", "Print a TNT as source", punch_tnt);
  add_delete(command, "Delete TNTs", tnt_removals);
  add_list(command, "List the transactions of each TNT",
           {{"name"}, {"transaction"}, {"subschema"}, {"dbname"}}, list_tnts);
}

}  // namespace vsamt::cli
