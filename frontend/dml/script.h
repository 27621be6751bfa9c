#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/source/diagnostics.h"
#include "dictionary/dictionary.h"
#include "frontend/dml/work_area.h"

// The language of `vsamt dml`: DML, with MOVE, INITIALIZE, DISPLAY and OBTAIN EACH.
namespace vsamt::frontend::dml {

// Those of a dictionary, which must outlive the result.
[[nodiscard]] schema::Subschemas subschemas_of(dictionary::Dictionary& dictionary);

// How the records of a schema spell their values.
using FormOf = std::function<schema::Representation(const std::string& schema)>;

// That of the data sets on the schema, with `sign` if it is given. The result throws Error if it
// is not, and they disagree. The dictionary must outlive it.
[[nodiscard]] FormOf forms_of(dictionary::Dictionary& dictionary,
                              std::optional<schema::SignConvention> sign);

// One statement, with its names looked up and its literals encoded.
struct Instruction {
  enum class Kind { dml, each, assign, display };

  Kind kind = Kind::dml;
  Place place;
  std::string text;
  WorkArea* work_area = nullptr;
  schema::DmlRequest request;
  bool negated = false;

  std::optional<FieldRef> source;  // MOVE or DISPLAY of a field, or the key of USING.
  std::optional<FieldRef> target;  // MOVE, INITIALIZE or KEY INTO.
  Buffer value;                    // For the target, if there is no source.
  std::string variable;            // A db-key: read by FIND and DISPLAY, set by ACCEPT and RETURN.
};

// Turns source into instructions. It remembers the subschema and the db-key names from one source
// to the next, and must outlive the instructions.
class ScriptReader {
 public:
  // `subschema` serves until the script names one; if empty, the dictionary's only one does.
  ScriptReader(schema::Subschemas subschemas, std::string subschema, FormOf form_of);

  // The instructions are of no use if an error was added to `diagnostics`.
  [[nodiscard]] std::vector<Instruction> read(const Source& source, Diagnostics& diagnostics);

 private:
  class Pass;

  schema::Subschemas subschemas_;
  std::string subschema_;
  FormOf form_of_;
  std::map<std::string, std::unique_ptr<WorkArea>> work_areas_;
  std::set<std::string> variables_{"DBKEY"};
};

}  // namespace vsamt::frontend::dml
