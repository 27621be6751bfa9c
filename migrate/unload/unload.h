#pragma once

#include <cstdint>
#include <string>

#include "frontend/run_unit.h"
#include "migrate/inspect/survey.h"

namespace vsamt::migrate {

// As the options spell them. What is left out is as the data set's file had it.
struct UnloadOptions {
  enum class Form { records, csv, json_lines };

  std::string name;  // Of a cluster, a path or an FMT.
  std::string path;
  Form form = Form::records;
  SourceOptions file;
  std::string line_end;
  std::uint32_t block_size = 0;
};

// Throws Error, and the file is then as it was.
[[nodiscard]] Findings unload(frontend::RunUnit& run_unit, const UnloadOptions& options);

}  // namespace vsamt::migrate
