#include "jobs/run/submit.h"

#include <cstdio>

#include "cli/commands.h"

namespace vsamt::cli {
namespace {

struct SubmitArguments {
  std::string database;
  std::string path;
  std::string restart;
  bool check = false;
  bool json = false;
};

int submit(const SubmitArguments& arguments) {
  if (arguments.check && !arguments.restart.empty()) {
    throw BadInput("--check looks at the whole job; leave --restart out");
  }
  const jobs::JobSettings settings = jobs::load_job_settings(arguments.database);
  jobs::jcl::Job job;
  Diagnostics diagnostics;
  jobs::load_job(job, arguments.path, settings, diagnostics);
  const int code = arguments.check ? jobs::check_job(job, settings, diagnostics, arguments.json)
                                   : diagnostics.code();
  std::fflush(stdout);
  std::fputs(diagnostics.text().c_str(), stderr);
  if (arguments.check || diagnostics.failed()) return code;
  return jobs::run_job(job, settings, arguments.restart, arguments.json);
}

}  // namespace

void add_submit(Command& program) {
  Command command = program.subcommand("submit", "Run a JCL job");
  auto& arguments = command.state<SubmitArguments>();
  command.database(arguments.database);
  command.flag("--check", arguments.check,
               "List what the job needs and what cannot run; run nothing");
  command.text("--restart STEP", arguments.restart,
               "Resume at this step: STEP, STEP.PROCSTEP or a number");
  command.flag("--json", arguments.json, "Print the report as JSON");
  command.text("JOB", arguments.path, "The JCL file, or - for standard input",
               Command::Need::required);
  command.footer("The exit code is the highest return code, or 255 after an abend.");
  command.action([&arguments] { return submit(arguments); });
}

}  // namespace vsamt::cli
