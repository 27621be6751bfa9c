#pragma once

#include <memory>

#include "base/row_sink.h"

namespace vsamt::cli {

// Writes a query's rows to standard output as they come. Throws Error.
class RowPrinter : public RowSink {
 public:
  enum class Form { table, csv, json };

  [[nodiscard]] static std::unique_ptr<RowPrinter> of(Form form);

  // After the last row.
  virtual void finish() {}
};

}  // namespace vsamt::cli
