#pragma once

#include <map>
#include <set>
#include <string>

#include "schema/ddl/reader.h"
#include "schema/subschema.h"

namespace vsamt::schema::ddl {

// A subschema between its SUBSCHEMA statement and a clean GENERATE.
class SubschemaDraft {
 public:
  SubschemaDraft(Reader& in, Subschema subschema, Schema schema, Place start);

  // Each reads the rest of a statement whose verb and noun are consumed.
  void read_area(DdlVerb verb);
  void read_record(DdlVerb verb);
  void read_set(DdlVerb verb);

  // Reports whatever makes the subschema invalid.
  void validate();

  [[nodiscard]] Subschema& subschema() { return subschema_; }
  [[nodiscard]] Place start() const { return start_; }

 private:
  template <class Item, class Model>
  Item* component(DdlVerb verb, std::string_view what, std::vector<Item>& items,
                  const std::vector<Model>& models);
  void read_elements(SubschemaRecord& choice);
  void check_elements(const SubschemaRecord& choice, const Record& record);
  void check_area_of(const Record& record);
  void check_owner_of(const Set& set);
  [[nodiscard]] Place place_of(const std::string& name) const;

  Reader& in_;
  Subschema subschema_;
  Schema schema_;
  Place start_;
  std::map<std::string, Place> places_;  // Of components, and of "RECORD ELEMENT".
  std::set<std::string> out_of_order_;   // Reported already.
};

// Takes out the components that are `deleted`, and then the sets that lack an owner or members.
void prune(Subschema& subschema, const Schema& schema, const std::set<std::string>& deleted);

}  // namespace vsamt::schema::ddl
