#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "frontend/run_unit.h"
#include "runtime/settings.h"

// Starts a program with libvsamt.so preloaded, and hands its settings down in the environment.
namespace vsamt::runtime {

struct Launch {
  Settings settings;                       // SYSIDMS has been obeyed.
  frontend::RunOptions options;            // Its DD table is not handed down; `dds` is.
  std::map<std::string, std::string> dds;  // They override variables and the settings' DDs.
  std::optional<std::string> parm;
  std::vector<std::string> command;  // An executable, a script or a GnuCOBOL module; arguments.
  std::string library = "libvsamt.so.0";  // The one to preload, if any.
};

struct PreparedLaunch {
  std::string file;
  std::vector<std::string> arguments;            // With argv[0].
  std::map<std::string, std::string> variables;  // To be laid over this process's own.
};

// Finds the program and checks the DDs. It changes nothing. Throws Error.
[[nodiscard]] PreparedLaunch prepare(const Launch& launch);

// Replaces this process with the program, or throws Error.
[[noreturn]] void become(const PreparedLaunch& launch);

// In a program: the options that were handed down, or nothing if it was started some other way.
[[nodiscard]] std::optional<frontend::RunOptions> inherited_options();

// In a program that was handed options: false if a script has since named another SYSIDMS.
[[nodiscard]] bool sysidms_was_obeyed();

}  // namespace vsamt::runtime
