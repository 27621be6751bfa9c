#pragma once

#include <string>

#include "runtime/settings.h"

namespace vsamt::runtime {

// For a plain file that the user names. Throws Error if it is the database, or one of the files
// that stand beside it while it is in use. Replacing one loses data.
void refuse_database_file(const Settings& settings, const std::string& path);

}  // namespace vsamt::runtime
