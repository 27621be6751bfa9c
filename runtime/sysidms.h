#pragma once

#include <map>
#include <string>
#include <vector>

#include "base/source/source.h"
#include "runtime/settings.h"

// SYSIDMS, the parameter file of a job step, whose DBNAME chooses the database.
namespace vsamt::runtime {

inline constexpr const char* sysidms_dd = "SYSIDMS";

// Turns `settings` to the database that the file names, and returns warnings about what is not
// honoured. Throws Error for a malformed file, or a name that stands for another database.
[[nodiscard]] std::vector<std::string> obey_sysidms(Settings& settings, const Source& parameters);

// The same for the file that DD SYSIDMS names, if any. It prints the warnings. The DD comes from
// `dds`, else from a variable, else from the settings.
void obey_sysidms_dd(Settings& settings, const std::map<std::string, std::string>& dds = {});

// DD_SYSIDMS, or else dd_SYSIDMS.
[[nodiscard]] std::string sysidms_variable();

}  // namespace vsamt::runtime
