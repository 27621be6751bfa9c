#include "shadow/run.h"
#include "base/error.h"
#include "base/text.h"
#include "cli/commands.h"
#include "runtime/launch.h"
#include "runtime/sysidms.h"

namespace vsamt::cli {
namespace {

struct RunArguments {
  runtime::Launch launch;
  std::string database;
  std::vector<std::string> dds;
  std::string commit;
  bool shadow = false;
  shadow::ShadowOptions shadow_options;
};

int run(RunArguments& arguments) {
  runtime::Launch& launch = arguments.launch;
  launch.settings = runtime::load_settings(arguments.database);
  launch.options.commit_at_end = arguments.commit == "end";
  for (const std::string& dd : arguments.dds) {
    const std::size_t equals = dd.find('=');
    if (equals == std::string::npos) {
      throw BadInput("--dd " + dd + ": write NAME=SPEC, such as MASTER=DSN=PAY.MASTER");
    }
    const std::string name(trim(dd.substr(0, equals)));
    if (!launch.dds.emplace(name, dd.substr(equals + 1)).second) {
      throw BadInput("--dd " + name + " is given twice; remove one");
    }
  }
  runtime::obey_sysidms_dd(launch.settings, launch.dds);
  const shadow::ShadowOptions& shadow_options = arguments.shadow_options;
  if (arguments.shadow) return shadow::run(launch, shadow_options);
  if (shadow_options.json || !shadow_options.report.empty() || !shadow_options.copybooks.empty()) {
    throw BadInput("--copybook, --report and --json belong to a shadow run; add --shadow");
  }
  runtime::become(runtime::prepare(launch));
}

}  // namespace

void add_run(Command& program) {
  Command command = program.subcommand("run", "Run an unmodified program against the database");
  auto& arguments = command.state<RunArguments>();
  frontend::RunOptions& options = arguments.launch.options;
  command.database(arguments.database);
  command.flag("--auto", options.auto_define,
               "Keep every INDEXED and RELATIVE file in the database, defined by its first OPEN");
  command.list("--dd NAME=SPEC", arguments.dds,
               "Bind a file. SPEC is DSN=A.B, SUBSYS=(ESVS,'FMT=name') or a path");
  command.text("--parm TEXT", arguments.launch.parm,
               "A module's PARM; an executable's first argument");
  command.choice("--commit", arguments.commit, {"close", "end"},
                 "Commit at the last CLOSE (the default), or only at a normal end");
  command.flag("--stats", options.stats, "Print the requests and times of each file");
  command.flag("--trace", options.trace, "Print each request, its DML and its feedback");
  command.flag("--shadow", arguments.shadow,
               "Run on the GnuCOBOL files, repeat each verb on the database, and compare");
  command.list("--copybook NAME=FILE", arguments.shadow_options.copybooks,
               "With --shadow: name the fields of a DD or data set");
  command.text("--report FILE", arguments.shadow_options.report,
               "With --shadow: write the differences and the summary to this file");
  command.flag("--json", arguments.shadow_options.json, "With --shadow: report as JSON lines");
  command.list("PROGRAM", arguments.launch.command,
               "An executable, a script or a GnuCOBOL module, and its arguments",
               Command::Need::required);
  command.footer("Put -- before PROGRAM. The exit code is the program's.");
  command.action([&arguments] { return run(arguments); });
}

}  // namespace vsamt::cli
