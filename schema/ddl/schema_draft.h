#pragma once

#include <map>
#include <set>
#include <string>

#include "schema/ddl/compiler.h"
#include "schema/ddl/reader.h"

namespace vsamt::schema::ddl {

// Bounds versions and record ids, and so the number of records; here also areas, sets and members.
inline constexpr std::uint32_t highest_number = 9999;

// A schema between its SCHEMA statement and a clean VALIDATE.
struct SchemaDraft {
  Schema schema;
  Place start;
  std::set<std::string> broken;   // Components whose errors are reported already.
  std::set<std::string> deleted;  // Components that subschemas must lose too.

  // Where a component's statement mentions a name; under an empty name, the statement itself.
  std::map<std::pair<std::string, std::string>, Place> places;

  // Notes the place, and returns the name.
  std::string mention(const std::string& component, const Name& name) {
    places[{component, name.text}] = name.place;
    return name.text;
  }

  [[nodiscard]] Place place_of(const std::string& component, const std::string& name = {}) const {
    auto found = places.find({component, name});
    if (found == places.end()) found = places.find({component, ""});
    return found == places.end() ? start : found->second;
  }
};

// What a copy of it costs, in bytes.
[[nodiscard]] std::size_t weight_of(const Layout& layout);
[[nodiscard]] std::size_t weight_of(const Schema& schema);

// Each reads the rest of a statement whose verb and noun are consumed.
void read_area(Reader& in, DdlVerb verb, SchemaDraft& draft);
void read_record(Reader& in, DdlVerb verb, SchemaDraft& draft, const Changes& changes);
void read_set(Reader& in, DdlVerb verb, SchemaDraft& draft);

// Fills in defaults, and reports whatever makes the schema invalid. Automatic record ids stay as
// they are in `previous`.
void validate(Reader& in, SchemaDraft& draft, const std::optional<Schema>& previous);

}  // namespace vsamt::schema::ddl
