#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "schema/record/layout.h"
#include "schema/value/field_value.h"

// Finds the fields that a record holds: it unrolls tables, slides what follows an OCCURS DEPENDING
// ON, and chooses among overlays (REDEFINES, and several 01 levels) by the rules.
namespace vsamt::schema {

// An elementary item of the layout, FILLER included.
struct Field {
  const Element* element = nullptr;
  std::string name;  // Qualified ("DAY OF OPENED") only if several fields share the name.
  ElementPath path;  // From the top of the layout down to the element.
};

// One occurrence of a field in a record.
struct Slot {
  std::uint32_t field = 0;  // Index into RecordPlan::fields().
  std::uint32_t offset = 0;
  std::uint32_t length = 0;
  bool undecided = false;    // It is in one of several overlays that no rule chose between.
  bool alternative = false;  // The same, and not in the first of them. The others never overlap.
  const Element* element = nullptr;
  std::vector<std::uint32_t> subscripts;  // From 1, outermost first.

  [[nodiscard]] bool fits(Bytes record) const { return offset + length <= record.size(); }
  [[nodiscard]] Bytes in(Bytes record) const { return record.substr(offset, length); }
};

// The fields of all the records that have the same counts and overlays.
struct Shape {
  std::uint64_t serial = 0;  // Never reused by a plan, so callers may key their own work on it.
  std::vector<Slot> slots;   // In copybook order. A short record lacks some: see Slot::fits.
  std::uint32_t length = 0;  // The bytes in use. Any after them are padding.

  // The first table with DEPENDING ON, if any. A record shorter than `length` is then invalid.
  const Element* variable_table = nullptr;

  // A counter that is no number, or outside its table's bounds. The slots stop at that table.
  const Element* bad_counter = nullptr;

  // The field that rules test, if none of them matched and no overlay is left to fall back on.
  // Those overlays are all present, as undecided.
  const Element* unmatched = nullptr;

  // Why the counts do not describe this record, for a message; empty if they do.
  [[nodiscard]] std::string fault(Bytes record) const;
};

// Among overlays that rules name, the first rule that matches chooses. If none does, the overlays
// that no rule names remain. It serves one thread.
class RecordPlan {
 public:
  // Keeps its own copy of the layout. Throws Error for a rule that does not fit the layout.
  RecordPlan(Layout layout, const std::vector<LayoutRule>& rules, const Representation& form);
  RecordPlan(RecordPlan&&) noexcept;
  ~RecordPlan();

  [[nodiscard]] const Layout& layout() const;
  [[nodiscard]] const std::vector<Field>& fields() const;

  // Shapes are remembered, so this reads only the counters and the fields that rules test.
  // The result is borrowed until the next call.
  [[nodiscard]] const Shape& shape_of(Bytes record);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// "FIELD=VALUE:LAYOUT", as the option --when takes it. Throws Error.
[[nodiscard]] LayoutRule parse_rule(std::string_view text);

}  // namespace vsamt::schema
