#include "admin/backup.h"

#include <csignal>

#include "base/error.h"
#include "cli/commands.h"

namespace vsamt::cli {
namespace {

struct BackupArguments {
  std::string file;
  bool discard = false;
  std::string database;
};

// The signal would end the process with no message, and leave the unfinished copy behind.
void fail_at_size_limit() { std::signal(SIGXFSZ, SIG_IGN); }

}  // namespace

void add_backup(Command& program) {
  Command command =
      program.subcommand("backup", "Write a checked copy of the database, while jobs run");
  auto& arguments = command.state<BackupArguments>();
  command.text("FILE", arguments.file, "A new file, or an earlier backup to replace",
               Command::Need::required);
  command.database(arguments.database);
  command.action([&arguments] {
    fail_at_size_limit();
    runtime::back_up(runtime::load_settings(arguments.database), arguments.file);
    return code_ok;
  });
}

void add_restore(Command& program) {
  Command command =
      program.subcommand("restore", "Replace all that the database holds with a backup");
  auto& arguments = command.state<BackupArguments>();
  command.text("FILE", arguments.file, "The backup, which is checked first",
               Command::Need::required);
  command.flag("--discard", arguments.discard, "Keep no copy of what the database holds now");
  command.database(arguments.database);
  command.action([&arguments] {
    using runtime::OldContents;
    fail_at_size_limit();
    const runtime::Restored restored =
        runtime::restore(runtime::load_settings(arguments.database), arguments.file,
                         arguments.discard ? OldContents::discard : OldContents::keep_a_copy);
    if (!restored.old_contents.empty()) {
      report("what the database held before is kept in " + restored.old_contents);
    }
    if (restored.had_checksum) return code_ok;
    report(arguments.file +
           ": restored, but it has no checksum of the whole file: it is an ordinary database, or a "
           "backup that has been written to");
    return code_warning;
  });
}

}  // namespace vsamt::cli
