#pragma once

#include <string>

namespace vsamt::frontend::cobol {

// The settings by which libcob maps a file's name.
struct NameSettings {
  std::string file_path;  // COB_FILE_PATH
  bool mangles = false;   // COB_ENV_MANGLE
};

// As they are now: from variables, else from runtime.cfg. libcob has no way to be asked.
[[nodiscard]] NameSettings name_settings();

}  // namespace vsamt::frontend::cobol
