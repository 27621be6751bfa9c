#include <map>

#include "base/text.h"
#include "cli/commands.h"
#include "cli/support/definitions.h"
#include "cli/support/graphviz.h"
#include "dictionary/ddl.h"
#include "dictionary/diagram.h"
#include "schema/ddl/punch.h"

namespace vsamt::cli {
namespace {

using dictionary::Dictionary;
using dictionary::Kind;

std::map<std::string, std::vector<schema::Subschema>> subschemas_by_schema(Dictionary& dictionary) {
  std::map<std::string, std::vector<schema::Subschema>> found;
  for (const std::string& name : dictionary.names(Kind::subschema)) {
    if (const auto each = dictionary.find_subschema(name)) found[each->schema].push_back(*each);
  }
  return found;
}

// The schema with this name, or that of the subschema or data set with it.
schema::Schema schema_for(const std::string& name, Dictionary& dictionary) {
  if (auto schema = dictionary.find_schema(name)) return *schema;
  const auto data_set = dictionary.find_data_set(name);
  if (const auto subschema = dictionary.find_subschema(data_set ? data_set->subschema : name)) {
    if (auto schema = dictionary.find_schema(subschema->schema)) return *schema;
  }
  std::vector<std::string> known = dictionary.names(Kind::schema);
  for (std::string& each : dictionary.names(Kind::subschema)) known.push_back(std::move(each));
  throw not_defined("schema", name, known);
}

std::string punch(const std::string& name, Dictionary& dictionary) {
  const auto subschema = dictionary.find_subschema(name);
  if (subschema && !dictionary.fetch(Kind::schema, name)) return schema::ddl::punch(*subschema);
  const schema::Schema schema = schema_for(name, dictionary);
  std::string text = schema::ddl::punch(schema);
  auto subschemas = subschemas_by_schema(dictionary);
  for (const schema::Subschema& each : subschemas[schema.name]) text += schema::ddl::punch(each);
  return text;
}

Rows list(Dictionary& dictionary) {
  auto subschemas = subschemas_by_schema(dictionary);
  Rows rows;
  for (const std::string& name : dictionary.names(Kind::schema)) {
    const auto schema = dictionary.find_schema(name);
    if (!schema) continue;
    rows.push_back({name, std::to_string(schema->version), std::to_string(schema->areas.size()),
                    std::to_string(schema->records.size()), std::to_string(schema->sets.size()),
                    join(schema::names_of(subschemas[name]), " ")});
  }
  return rows;
}

}  // namespace

void add_schema(Command& program) {
  using Type = ListColumn::Type;
  Command command = program.subcommand("schema", "Schemas and subschemas: describe the database");
  add_compile(command, "Compile schema and subschema DDL into the dictionary",
              dictionary::compile_ddl);
  add_printer(command, "punch",
              "Print a schema (or a data set's) with its subschemas, or one subschema, as DDL",
              punch);

  bool& as_dot = command.state<bool>();
  const auto draw = [&as_dot](const std::string& name, Dictionary& dictionary) {
    const std::string graph = dictionary::bachman_diagram(schema_for(name, dictionary), dictionary);
    return as_dot ? graph : render_svg(graph);
  };
  add_printer(command, "diagram", "Draw a schema and its FMTs as a Bachman diagram, in SVG", draw)
      .flag("--dot", as_dot, "Print Graphviz source instead");

  add_list(command, "List the schemas and their subschemas",
           {{"name"},
            {"version", Type::number},
            {"areas", Type::number},
            {"records", Type::number},
            {"sets", Type::number},
            {"subschemas", Type::words}},
           list);
}

}  // namespace vsamt::cli
