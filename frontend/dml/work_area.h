#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "schema/record/record_plan.h"
#include "translate/dml/statement.h"

namespace vsamt::frontend::dml {

// One occurrence of an element, in a work area.
struct FieldRef {
  const schema::Element* element = nullptr;
  std::span<char> bytes;

  [[nodiscard]] Bytes view() const { return {bytes.data(), bytes.size()}; }
};

struct WorkValue {
  std::string name;  // With its subscripts.
  schema::FieldValue value;
};

// A script's storage: one area for each record of a subschema. Methods that take tokens throw
// cobol::SyntaxError.
class WorkArea {
 public:
  WorkArea(schema::DmlScope scope, schema::Representation form);

  [[nodiscard]] const schema::DmlScope& scope() const { return scope_; }
  [[nodiscard]] std::span<char> area_of(const std::string& record);

  // A record, or an element with any qualifiers and subscripts.
  [[nodiscard]] FieldRef find(schema::Operand name);

  // What MOVE of a literal or a figurative constant puts in the element. Nothing may be lost.
  [[nodiscard]] Buffer encode(const schema::Element& element,
                              const schema::cobol::CobolToken& value) const;

  // Blanks in text and zero in numbers.
  [[nodiscard]] Buffer initial(const schema::Element& element) const;

  // What MOVE of a field puts in the element. Throws Error if it would lose anything.
  [[nodiscard]] Buffer convert(const schema::Element& element, FieldRef source) const;

  // The elementary fields of a record. Any other field is one value.
  [[nodiscard]] std::vector<WorkValue> decode(const std::string& record, Bytes bytes);
  [[nodiscard]] std::vector<WorkValue> decode(FieldRef field);

  [[nodiscard]] schema::FieldValue value_of(const schema::Element& element, Bytes bytes) const {
    return decode_value(element, bytes, form_);
  }

 private:
  struct Area {
    Buffer bytes;
    schema::RecordPlan plan;
  };

  void initialize(const schema::Element& element, char* target) const;

  schema::DmlScope scope_;
  schema::Representation form_;
  schema::Layout names_;  // Each record as a level-01 group.
  std::map<std::string, Area> areas_;
};

// A literal, a number, or a word such as SPACES.
[[nodiscard]] bool is_constant(const schema::cobol::CobolToken& token);

}  // namespace vsamt::frontend::dml
