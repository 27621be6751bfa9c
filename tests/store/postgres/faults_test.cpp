// Connections that are cut and statements that are refused: in a load, before and during COMMIT.

#include <future>

#include "tests/store/postgres/ledger.h"

namespace vsamt::test {
namespace {

struct Faults : Ledger {
  void cut_others() {
    admin.run(
        "SELECT pg_terminate_backend(pid,10000)FROM pg_stat_activity WHERE "
        "datname=current_database()AND application_name^@'vsamt'AND pid<>pg_backend_pid()");
  }

  static Buffer key_for(int number) {
    Buffer key;
    append_big_endian(key, 4, number);
    return key;
  }

  static void load(Clerk& loader, int first, int end) {
    for (int number = first; number < end; ++number) loader.write(key_for(number) + "new");
  }

  void cut_within_commit() {
    admin.run_script(
        "CREATE FUNCTION cut()RETURNS trigger LANGUAGE plpgsql AS $$BEGIN "
        "PERFORM pg_terminate_backend(pg_backend_pid()),pg_sleep(10);RETURN NULL;END$$;"
        "CREATE CONSTRAINT TRIGGER cut AFTER UPDATE ON records INITIALLY DEFERRED "
        "FOR EACH ROW EXECUTE FUNCTION cut()");
  }

  void name_standbys(const std::string& names) {
    admin.run_script("ALTER SYSTEM SET synchronous_standby_names='" + names + "'");
    admin.run("SELECT pg_reload_conf()");
    await("current_setting('synchronous_standby_names')='" + names + "'");
  }
};

TEST_CASE_FIXTURE(Faults, "a lost connection is an I/O error, and none of the work is kept") {
  Clerk clerk(settings);
  clerk.change("1000new");
  cut_others();
  CHECK(clerk.hold("1001") == Feedback::io_error);
  CHECK(clerk.message == Containing{"connection to the server was lost"});
  CHECK(error_of([&] { clerk.channel->end(Ending::finish); }) == Containing{"rolled back"});
  CHECK(committed("1000") == "1000old");
}

TEST_CASE_FIXTURE(Faults, "a load that fails on the server names the cause, and keeps nothing") {
  Clerk loader(settings, {.output = true, .reset = true, .skip_load_mode = true});
  load(loader, 0, 5000);
  std::string cause;
  SUBCASE("cut") {
    cut_others();
    cause = "terminating connection";
  }
  SUBCASE("cancelled") {
    await("query LIKE'COPY%'AND pg_cancel_backend(pid)");
    cause = "canceling statement";
  }
  load(loader, 5000, 60000);
  CHECK(error_of([&] { loader.commit(); }) == Containing{cause});
  CHECK(committed("1000") == "1000old");
}

TEST_CASE_FIXTURE(Faults, "a failure that comes to light as a lock is released keeps its cause") {
  admin.run_script(
      "CREATE OR REPLACE FUNCTION release_row(wanted int8,alone bool)RETURNS bool "
      "LANGUAGE plpgsql AS $$BEGIN RAISE 'out of luck';END$$");
  Clerk clerk(settings);
  REQUIRE(clerk.hold("1001") == Feedback::ok);
  std::string cause;
  SUBCASE("refused") { cause = "out of luck"; }
  SUBCASE("cut") {
    cut_others();
    cause = "terminating connection";
  }
  clerk.channel->release_holds(clerk.opened.file);
  CHECK(clerk.hold("1002") == Feedback::io_error);
  CHECK(clerk.message == Containing{cause});
}

TEST_CASE_FIXTURE(Faults, "a slow program's load outlasts the server's statement_timeout") {
  const std::string name(admin.run("SELECT current_database()").bytes());
  admin.run_script("ALTER DATABASE " + store::postgres::quoted_name(name) +
                   " SET statement_timeout='1s'");
  Clerk loader(settings, {.output = true, .reset = true, .skip_load_mode = true});
  load(loader, 0, 5000);
  std::this_thread::sleep_for(std::chrono::milliseconds(1200));
  loader.commit();
  CHECK(committed(key_for(4999)) == key_for(4999) + "new");
}

TEST_CASE_FIXTURE(Faults, "a table that is dropped under a job is reported as damage") {
  Clerk clerk(settings);
  clerk.change("1000new");
  admin.run_script("DROP TABLE receipts");
  CHECK(error_of([&] { clerk.commit(); }) == Containing{"the database is damaged (relation"});
  CHECK(committed("1000") == "1000old");
}

TEST_CASE_FIXTURE(Faults, "a connection that breaks between transactions is made again") {
  Clerk clerk(settings);
  clerk.commit();
  cut_others();
  clerk.change("1000new");
  clerk.commit();
  CHECK(committed("1000") == "1000new");
}

TEST_CASE_FIXTURE(Faults,
                  "a COMMIT that was cut before it took effect is reported as rolled back") {
  cut_within_commit();
  Clerk clerk(settings);
  clerk.change("1000new");
  CHECK(error_of([&] { clerk.commit(); }) == Containing{"rolled back"});
  CHECK(committed("1000") == "1000old");
}

TEST_CASE_FIXTURE(Faults, "a COMMIT that took effect unanswered succeeds, once it is replicated") {
  Clerk clerk(settings);
  name_standbys("absent");
  std::atomic<bool> stop = false;
  // The server heeds the setting a moment after it shows it.
  auto committing = std::async([&] {
    while (!stop) {
      clerk.hold("1000");
      clerk.rewrite("1000new");
      clerk.commit();
    }
  });
  await("wait_event='SyncRep'");
  stop = true;
  cut_others();
  await("wait_event='SyncRep'AND query LIKE'UPDATE receipts%'");
  name_standbys("");
  CHECK_NOTHROW(committing.get());
  CHECK(committed("1000") == "1000new");
}

TEST_CASE_FIXTURE(Faults, "a COMMIT whose wait for the standby is cancelled is no success") {
  const std::string name(admin.run("SELECT current_database()").bytes());
  admin.run_script("ALTER DATABASE " + store::postgres::quoted_name(name) +
                   " SET client_min_messages=error");
  Clerk clerk(settings);
  name_standbys("absent");
  std::atomic<bool> stop = false;
  auto committing = std::async([&] {
    return error_of([&] {
      while (!stop) {
        clerk.hold("1000");
        clerk.rewrite("1000new");
        clerk.commit();
      }
    });
  });
  await("wait_event='SyncRep'");
  stop = true;
  SUBCASE("at once") {}
  SUBCASE("after the connection was made again") {
    cut_others();
    await("wait_event='SyncRep'AND query LIKE'UPDATE receipts%'");
  }
  admin.run("SELECT pg_cancel_backend(pid)FROM pg_stat_activity WHERE wait_event='SyncRep'");
  const std::string message = committing.get();
  name_standbys("");
  CHECK(message == Containing{"only the primary has the commit"});
  CHECK(message.find("rolled back") == std::string::npos);
}

TEST_CASE_FIXTURE(Faults, "a COMMIT that no server can speak for is reported as unknown") {
  cut_within_commit();
  Clerk clerk(impatient());
  clerk.change("1000new");
  const std::string name(admin.run("SELECT current_database()").bytes());
  PostgresConnection outside("postgresql:///postgres", {});
  outside.open(PostgresConnection::Absent::accept);
  outside.run_script("ALTER DATABASE " + store::postgres::quoted_name(name) +
                     " ALLOW_CONNECTIONS false");
  const std::string message = error_of([&] { clerk.commit(); });
  CHECK(message == Containing{"unknown whether"});
  CHECK(message.find("rolled back") == std::string::npos);
}

}  // namespace
}  // namespace vsamt::test
