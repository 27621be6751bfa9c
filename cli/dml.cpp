#include <unistd.h>

#include <cstdio>
#include <optional>

#include "cli/commands.h"
#include "frontend/dml/interpreter.h"
#include "runtime/connect.h"
#include "runtime/sysidms.h"

namespace vsamt::cli {
namespace {

using namespace frontend::dml;

struct DmlArguments {
  std::string database;
  std::string script;
  std::string subschema;
  std::string sign;
  bool json = false;
  bool keep_going = false;
};

// False if the source has errors, and then none of it has run.
bool run_source(const Source& source, ScriptReader& reader, Interpreter& interpreter) {
  Diagnostics diagnostics;
  const std::vector<Instruction> instructions = reader.read(source, diagnostics);
  std::fputs(diagnostics.text().c_str(), stderr);
  if (!diagnostics.failed()) interpreter.run(source, instructions);
  return !diagnostics.failed();
}

std::optional<std::string> ask() {
  std::fflush(stdout);
  std::fputs("dml> ", stderr);
  std::string line;
  for (int c = 0; (c = std::getchar()) != '\n'; line += static_cast<char>(c)) {
    if (c == EOF) return std::nullopt;
  }
  return line;
}

int run_dml(const DmlArguments& arguments) {
  runtime::Settings settings = runtime::load_settings(arguments.database);
  runtime::obey_sysidms_dd(settings);
  runtime::require_database(settings);
  const auto run_unit = runtime::utility_run_unit(settings);
  const bool prompt = arguments.script.empty() && isatty(STDIN_FILENO);
  std::optional<schema::SignConvention> sign;
  if (arguments.sign == "ascii") sign = schema::SignConvention::ascii;
  if (arguments.sign == "ebcdic") sign = schema::SignConvention::ebcdic;
  ScriptReader reader(subschemas_of(run_unit->channel()), arguments.subschema,
                      forms_of(run_unit->channel(), sign));
  Transcript transcript(arguments.json);
  Interpreter interpreter(*run_unit, transcript,
                          prompt || arguments.keep_going ? Interpreter::OnFailure::keep_the_rest
                                                         : Interpreter::OnFailure::keep_nothing);
  if (prompt) {
    while (const auto line = ask()) run_source({"<prompt>", *line}, reader, interpreter);
    std::fputs("\n", stderr);
  } else if (!run_source(Source::read(arguments.script.empty() ? "-" : arguments.script), reader,
                         interpreter)) {
    return code_error;
  }
  return interpreter.finish();
}

}  // namespace

void add_dml(Command& program) {
  Command command =
      program.subcommand("dml", "Navigate the database with DML, from a script or a prompt");
  auto& arguments = command.state<DmlArguments>();
  command.text("SCRIPT", arguments.script, "DML statements (default: standard input)");
  command.database(arguments.database);
  command.text("--subschema NAME", arguments.subschema,
               "Use this one, unless the script binds another");
  command.choice("--sign", arguments.sign, {"ascii", "ebcdic"},
                 "Signs of zoned numbers, like cobc's -fsign. Default: the data set's");
  command.flag("--keep-going", arguments.keep_going,
               "Keep the other changes when a statement fails");
  command.flag("--json", arguments.json, "Print the outcomes as JSON");
  command.footer(
      "Example:\n"
      "  BIND RUN-UNIT FOR GROWSS01.\n"
      "  MOVE 'P00010' TO PLANT-CODE.  STORE PLANT.\n"
      "  OBTAIN PLANT WITHIN PLANT-NDX USING 'P00010'.\n"
      "  OBTAIN EACH LOT WITHIN PLANT-LOT.\n"
      "The end of the input commits, unless a statement of a script has failed.");
  command.action([&arguments] { return run_dml(arguments); });
}

}  // namespace vsamt::cli
