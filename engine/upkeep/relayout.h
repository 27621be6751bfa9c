#pragma once

#include <string>
#include <vector>

#include "base/bytes.h"
#include "schema/schema.h"

namespace vsamt::engine {

// Carries the bytes of stored records from an old layout to a new one.
//
// If the elements that keep their names also keep their places, and the length is the same, the
// new layout only describes the same bytes afresh. Otherwise elements are matched by name: they
// may move and grow, a new one starts as blanks or zero, and one may go or shrink only where it
// holds nothing.
class Relayout {
 public:
  // Throws Error if an element changes in a way that its values cannot follow. `to` must outlive
  // this.
  Relayout(const schema::Record& from, const schema::Record& to);

  [[nodiscard]] bool changes_bytes() const { return changes_bytes_; }

  // Throws Error if the record has data that the new layout has no place for.
  [[nodiscard]] Buffer convert(Bytes old) const;

 private:
  struct Move {
    schema::Segment from;
    std::uint32_t to = 0;
    std::uint32_t sign_extension = 0;  // Bytes ahead of `to` that a negative binary fills.
  };
  struct Loss {
    schema::Segment at;
    std::string element;
    bool blanks_count = false;  // As a binary number they are a value like any other.
    Buffer empty;               // What the element holds before it is given a value.
  };

  void carry(const schema::Element& from, const schema::Element& to);
  void check_overlays(const std::vector<schema::Element>& elements, const schema::Layout& to,
                      bool overlaid) const;
  void check_count(Bytes record) const;
  void lose(const schema::Element& element, std::uint32_t from_byte);
  [[noreturn]] void refuse(const std::string& element, const std::string& cause) const;

  std::string record_;
  bool changes_bytes_ = true;
  bool keeps_ends_ = false;  // Records end where their data ends, rather than at full length.
  const schema::Element* table_ = nullptr;  // The new layout's variable one, and its counter.
  const schema::Element* counter_ = nullptr;
  Buffer initial_;
  std::vector<Move> moves_;
  std::vector<Loss> losses_;
};

}  // namespace vsamt::engine
