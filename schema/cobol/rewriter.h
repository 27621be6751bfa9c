#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/allowance.h"
#include "base/source/source.h"
#include "schema/cobol/scanner.h"

namespace vsamt::schema::cobol {

// Generated source. A line that starts with no blank belongs in area A. Lines may be of any
// length: they are folded to fit the format in force.
using Lines = std::vector<std::string>;

// Gives a program back with some parts replaced, and every other character in its column.
// Edits may come in any order, and must not overlap. Both arguments must outlive it. An edit throws
// Error if the program grows too large.
class Rewriter {
 public:
  Rewriter(const Source& source, const Program& program) : source_(source), program_(program) {}

  // The tokens stay behind as a comment, and `lines` follow them.
  void replace(std::span<const CobolToken> tokens, Lines lines);

  // Insertions at one place keep their order.
  void insert(Place place, Lines lines);

  [[nodiscard]] std::string text() const;

 private:
  struct Edit {
    Place from;
    Place to;
    Lines lines;
  };

  enum class Role { code, comment };

  void add(Edit edit);
  void copy(Place from, Place to, Role role, std::string& out) const;

  const Source& source_;
  const Program& program_;
  std::vector<Edit> edits_;
  Allowance allowance_{source_.name() + ": the program", 256};
};

}  // namespace vsamt::schema::cobol
