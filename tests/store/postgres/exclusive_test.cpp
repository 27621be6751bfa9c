// Files' locks and kept record locks, where the server has limits and connections may be lost.

#include "tests/store/postgres/ledger.h"
#include "tests/support/chosen_store.h"

namespace vsamt::test {
namespace {

using protocol::AcbError;
using protocol::Sharing;

TEST_CASE_FIXTURE(Ledger, "a lost connection ends exclusive use, and with it the job's updates") {
  Clerk alone(settings, {.output = true, .sharing = Sharing::exclusive});
  alone.commit();
  admin.run_script(std::string(cut_connections_sql) + " AND pid<>pg_backend_pid()");
  for (int attempt = 0; attempt < 2; ++attempt) {
    CHECK(alone.write("2000new") == Feedback::io_error);
    CHECK(alone.message == Containing{"and with it the exclusive use"});
    alone.channel->end(Ending::rollback);
  }
  alone.channel->close(alone.opened.file);
  CHECK(alone.channel->open({.name = {"LEDGER"}, .output = true}).error == AcbError::none);
}

TEST_CASE_FIXTURE(Ledger, "a shared lock on a file is taken again after a lost connection") {
  Clerk sharer(settings);
  sharer.commit();
  admin.run_script(std::string(cut_connections_sql) + " AND pid<>pg_backend_pid()");
  CHECK(sharer.write("2000new") == Feedback::ok);
  sharer.commit();
  CHECK(Clerk(impatient(), {.output = true, .sharing = Sharing::exclusive}).opened.error ==
        AcbError::in_use);
}

TEST_CASE_FIXTURE(Ledger, "exclusive use outlasts a transaction that the server has failed") {
  define(dictionary::ClusterSpec{.entry = {.name = "OWN"}, .record_length = 7, .key = {{{0, 4}}}});
  const protocol::OpenRequest own{
      .name = {"OWN"}, .output = true, .skip_load_mode = true, .sharing = Sharing::exclusive};
  Clerk other(settings);
  Clerk holder(impatient());
  REQUIRE(holder.channel->open(own).error == AcbError::none);
  other.change("1000one");
  CHECK(holder.hold("1000") == Feedback::held);
  holder.channel->end(Ending::rollback);
  CHECK(runtime::connect(impatient())->open(own).error == AcbError::in_use);
}

TEST_CASE_FIXTURE(Ledger, "kept locks beyond a limit take none of the server's lock table") {
  Clerk keeper(settings);
  const protocol::Request next{.file = keeper.opened.file,
                               .options = {.lock = protocol::Lock::wait, .keeps_lock = true},
                               .area_length = 7};
  for (int count = 0; count < 300; ++count) {
    REQUIRE(keeper.channel->execute(next).feedback == Feedback::ok);
  }
  CHECK(admin.run_as_text("SELECT FROM pg_locks WHERE locktype='advisory'").rows() < 220);
  Clerk rival(settings);
  for (const char* key : {"1000", "1250"}) {
    CHECK(rival.hold(key, protocol::Lock::no_wait) == Feedback::held);
  }
  keeper.channel->release_holds(keeper.opened.file);
  CHECK(rival.hold("1000", protocol::Lock::no_wait) == Feedback::ok);
  keeper.commit();
  CHECK(rival.hold("1250", protocol::Lock::no_wait) == Feedback::ok);
}

}  // namespace
}  // namespace vsamt::test
