#pragma once

#include <string>
#include <string_view>

#include "base/bytes.h"
#include "schema/record/layout.h"

namespace vsamt::frontend::cics {

// A COMMAREA as a JSON object, through its copybook. A group is an object and a table an array.
class JsonCommarea {
 public:
  // Throws Error if the layout is too long for a COMMAREA.
  explicit JsonCommarea(schema::Layout layout);

  // Fields that are left out are blank or zero. A key may skip the groups above its field, and
  // may be in any case, with underscores for hyphens. Throws Error.
  [[nodiscard]] Buffer read(std::string_view json) const;

  // Without FILLER, what REDEFINES, and fields beyond the end. A bad number is null.
  [[nodiscard]] std::string write(Bytes commarea) const;

 private:
  std::vector<schema::Element> fields_;
  Buffer initial_;
};

}  // namespace vsamt::frontend::cics
