#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "schema/subschema.h"

namespace vsamt::schema {

struct ScopeRecord {
  std::string name;
  std::uint32_t id = 0;
  RecordView view;
};

// One element of a set's sort key.
struct ScopeKeyPart {
  Element element;               // As the schema has it.
  std::optional<Segment> shown;  // Its place in the member's view, if it has one.
};

// What a DML program may name: one subschema, laid over its schema.
class DmlScope {
 public:
  // Throws Error if the two do not fit.
  DmlScope(Schema schema, Subschema subschema);

  [[nodiscard]] const Schema& schema() const { return schema_; }
  [[nodiscard]] const Subschema& subschema() const { return subschema_; }
  [[nodiscard]] const std::vector<ScopeRecord>& records() const { return records_; }
  [[nodiscard]] const ScopeRecord* record(std::string_view name) const {
    return find_named(records_, name);
  }

  // The sort key of `record` in `set`; of its first member if `record` is empty. Empty if there
  // is no such member, or it is not sorted on elements.
  [[nodiscard]] std::vector<ScopeKeyPart> sort_key(std::string_view set,
                                                   std::string_view record) const;

  // The name of the set's first member, or "".
  [[nodiscard]] std::string first_member(std::string_view set) const;

 private:
  Schema schema_;
  Subschema subschema_;
  std::vector<ScopeRecord> records_;
};

// Reads a subschema and its schema from a dictionary::Dictionary; nothing if either is missing.
template <class Dictionary>
std::optional<DmlScope> load_scope(Dictionary& dictionary, std::string_view name) {
  std::optional<Subschema> subschema = dictionary.find_subschema(name);
  if (!subschema) return std::nullopt;
  std::optional<Schema> schema = dictionary.find_schema(subschema->schema);
  if (!schema) return std::nullopt;
  return DmlScope(std::move(*schema), std::move(*subschema));
}

// Where a translator finds subschemas.
struct Subschemas {
  std::function<std::optional<DmlScope>(const std::string& name)> load;
  std::function<std::vector<std::string>()> names;

  // Throws cobol::SyntaxError at `place` if there is none of that name.
  [[nodiscard]] DmlScope require(const std::string& name, Place place) const;
};

}  // namespace vsamt::schema
