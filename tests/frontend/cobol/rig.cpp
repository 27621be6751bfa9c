#include "tests/frontend/cobol/rig.h"

#include "base/text.h"
#include "frontend/acb/rpl.h"
#include "runtime/connect.h"
#include "tests/frontend/cobol/driver.h"
#include "tests/support/chosen_store.h"

namespace vsamt::test {
namespace {

const Workspace& programs() {
  static const Workspace folder;
  return folder;
}

std::vector<std::string> by_name_command(std::string_view script) {
  std::vector<std::string> command = {by_name_program()};
  for (const std::string_view word : split(script, ' ')) command.emplace_back(word);
  return command;
}

}  // namespace

std::string compiled(const std::string& name, const std::vector<std::string>& arguments) {
  if (programs().exists(name)) return programs().path(name);
  const std::string chosen = variable("VSAMT_TEST_COBC");
  std::vector<std::string> command = {chosen.empty() ? "cobc" : chosen, "-free", "-o", name};
  if (!chosen.empty()) command.emplace_back("-Wno-unsupported");
  for (const std::string& word : arguments) {
    const bool ours = !word.starts_with('-') && !word.starts_with('/');
    command.push_back(ours ? source_path("tests/frontend/cobol/programs/" + word) : word);
  }
  const Outcome outcome = programs().run(command);
  REQUIRE_MESSAGE(outcome.code == 0, outcome.err);
  return programs().path(name);
}

std::string driver() {
  if (!programs().exists("driver.cob")) programs().write("driver.cob", driver_source());
  return compiled("driver", {"-x", programs().path("driver.cob"), "tidy_up.cob"});
}

std::string by_name_program() { return compiled("by_name", {"-x", "by_name.cob"}); }

dictionary::ClusterSpec cluster_k() {
  return {.entry = {.name = "K", .origin = dictionary::Origin::idcams},
          .record_length = 3,
          .key = {.segments = {{0, 2}}},
          .alternates = {{.segments = {{2, 1}}, .unique = false, .path_name = "KPATH"}}};
}

Outcome Rig::start(const std::vector<std::string>& command, std::string_view input) const {
  std::vector<std::string> arguments = {"run"};
  arguments.insert(arguments.end(), options.begin(), options.end());
  arguments.emplace_back("--");
  arguments.insert(arguments.end(), command.begin(), command.end());
  return vsamt(arguments, input);
}

Outcome Rig::play(std::string_view transcript) const {
  std::string script;
  std::string expected;
  for (const std::string_view raw_line : split(transcript, '\n')) {
    const std::string line(trim(raw_line));
    const std::size_t arrow = line.find(" -> ");
    if (line.starts_with('=')) {
      expected += line.substr(2) + "\n";
    } else if (!line.empty()) {
      script += line.substr(0, arrow) + "\n";
      if (arrow != std::string::npos) expected += line + "\n";
    }
  }
  Outcome outcome = start({driver()}, script);
  std::string answered;
  for (const std::string_view line : split(outcome.out, '\n')) {
    if (!line.empty()) answered += std::string(trim(line)) + "\n";
  }
  CHECK_MESSAGE(answered == expected, outcome.err);
  return outcome;
}

void Rig::expect(std::string_view transcript) const {
  const Outcome outcome = play(transcript);
  CHECK(outcome.err == "");
  CHECK(outcome.code == 0);
}

Outcome Rig::by_name(std::string_view script) const { return start(by_name_command(script)); }
Outcome Rig::by_name_alone(std::string_view script) const { return run(by_name_command(script)); }

std::string Rig::shown(std::string_view script) const {
  const Outcome outcome = by_name(script);
  return std::string(trim(outcome.out)) + outcome.err;
}

void Rig::define(const dictionary::ClusterSpec& spec) const {
  const auto channel = runtime::connect({.database = database_of(*this)});
  channel->define(dictionary::define_cluster(spec, *channel));
  channel->end(protocol::Ending::finish);
}

void Rig::load_k() const {
  expect(R"(K OPEN OUTPUT -> 00
            K WRITE 30X -> 00
            K WRITE 20Y -> 00
            K WRITE 10X -> 02
            K WRITE 40Z -> 00
            K CLOSE -> 00)");
}

std::string Rig::records_of_k() const {
  const auto run_unit = runtime::utility_run_unit({.database = database_of(*this)});
  frontend::Acb acb(*run_unit);
  if (acb.open("K", {.accept_unloaded = true}) != protocol::AcbError::none) return acb.message();
  frontend::Rpl rpl(acb);
  std::vector<std::string> records;
  for (std::string area(3, ' '); succeeded(rpl.get(area));) records.push_back(area);
  return join(records, " ");
}

}  // namespace vsamt::test
