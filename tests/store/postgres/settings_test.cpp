// Servers as people set them up: time limits, publications, encodings and checksums.

#include <filesystem>

#include "tests/store/postgres/ledger.h"

namespace vsamt::test {
namespace {

struct Administered : Ledger {
  void set_default(const std::string& setting) {
    const std::string name(admin.run("SELECT current_database()").bytes());
    admin.run_script("ALTER DATABASE " + store::postgres::quoted_name(name) + " SET " + setting);
  }
};

TEST_CASE_FIXTURE(Administered, "the server's time limits end neither a slow job nor its wait") {
  for (const char* limit : {"idle_in_transaction_session_timeout", "idle_session_timeout",
                            "statement_timeout", "lock_timeout", "transaction_timeout"}) {
    if (admin.run("SELECT FROM pg_settings WHERE name=$1::text", {Bytes(limit)}).rows() == 0) {
      continue;
    }
    set_default(std::string(limit) + "='500ms'");
  }
  Clerk idle(settings);
  idle.commit();
  const char* const sessions = "SELECT FROM pg_stat_activity WHERE datname=current_database()";
  Clerk holder(settings);
  holder.change("1000one");
  Clerk waiter(settings);
  const int at_first = admin.run(sessions).rows();
  std::jthread waiting([&] { waiter.hold("1000"); });
  await_waiter();
  std::this_thread::sleep_for(std::chrono::milliseconds(700));
  CHECK(admin.run(sessions).rows() >= at_first);
  holder.commit();
  waiting.join();
  CHECK(waiter.record == "1000one");

  CHECK(vsamt({"sql", "SELECT pg_sleep(5)"}).err == Containing{"statement timeout"});
}

TEST_CASE_FIXTURE(Administered, "every change can be made under a publication of all tables") {
  admin.run_script("CREATE PUBLICATION feed FOR ALL TABLES");
  {
    Clerk clerk(settings);
    clerk.change("1000new");
    clerk.commit();
  }
  const Outcome deck = vsamt({"idcams"},
                             " DEFINE CLUSTER (NAME(COPY) KEYS(4 0) RECORDSIZE(7 7))\n"
                             " DEFINE AIX (NAME(COPY.AIX) RELATE(COPY) KEYS(3 4))\n"
                             " REPRO INDATASET(LEDGER) OUTDATASET(COPY)\n");
  CHECK_MESSAGE(deck.code == 0, deck.out);
  CHECK(vsamt({"check", "--rebuild"}).code == 0);
  CHECK(vsamt({"idcams"}, " DELETE COPY\n").code == 0);
  CHECK(committed("1000") == "1000new");
  CHECK(run({"psql", "-XAtc",
             "SELECT count(*)>0,string_agg(relname,' ')FILTER(WHERE relreplident<>'f'AND "
             "pg_get_replica_identity_index(c.oid)IS NULL)FROM pg_publication_tables "
             "JOIN pg_class c ON c.oid=(schemaname||'.'||tablename)::regclass",
             settings.database})
            .out == "t|\n");
}

TEST_CASE_FIXTURE(Administered, "check says if data checksums are off, and exits as it would") {
  const bool are_off = admin.run_as_text("SHOW data_checksums").bytes() == "off";
  const Outcome found = vsamt({"check"});
  CHECK(found.code == 0);
  CHECK((found.err == Containing{"data checksums are off"}) == are_off);
  CHECK((vsamt({"check", "--json"}).out == Containing{"data checksums are off"}) == are_off);
}

struct Encodings : TestDatabase {
  Encodings() {
    write("r.cpy", "       01 R.\n       05 K PIC X.\n       05 T PIC X(6).\n");
    write("german", "\xF1\xD4\xD0\x93\x93\x85\x99");
  }

  [[nodiscard]] Outcome load(const std::string& data_set) const {
    return vsamt({"migrate", "german", "--to", data_set, "--keys", "1,0", "--copybook", "r.cpy",
                  "--encoding", "cp273"});
  }

  // As `initdb` or `createdb` would have left them. The databases hold only ASCII text.
  void relabel(const std::string& pattern, const std::string& encoding) const {
    REQUIRE(run({"psql", "-Xc",
                 "UPDATE pg_database SET encoding=pg_char_to_encoding('" + encoding +
                     "')WHERE datname LIKE'" + pattern + "'",
                 "postgres"})
                .code == 0);
  }

  const std::string name = std::filesystem::path(path("")).parent_path().filename();
};

TEST_CASE_FIXTURE(Encodings, "a database that vsamt creates in a C-locale cluster has UTF-8") {
  relabel("template_", "SQL_ASCII");
  const Outcome loaded = load("NAMES");
  relabel("template_", "UTF8");
  CHECK_MESSAGE(loaded.code <= 4, loaded.err);
  CHECK(vsamt({"sql", "--csv", "SELECT t,length(t) FROM names"}).out == "t,length\nMüller,6\n");
}

TEST_CASE_FIXTURE(Encodings, "an empty database of another encoding is refused untouched") {
  REQUIRE(run({"createdb", "-Ttemplate0", "-ESQL_ASCII", name}).code == 0);
  const Outcome loaded = load("NAMES");
  CHECK(loaded.code == 12);
  CHECK(loaded.err == Containing{"encoding is SQL_ASCII"});
  CHECK(run({"psql", "-XAtc", "\\dn vsamt*", settings.database}).out == "");
}

TEST_CASE_FIXTURE(Encodings, "one that is in use goes on working, and check says how to leave it") {
  write("plain", "1Miller");
  const std::vector<std::string> load_plain = {
      "migrate", "plain", "--to", "PLAIN", "--keys", "1,0", "--copybook", "r.cpy", "--replace"};
  REQUIRE(vsamt(load_plain).code <= 4);
  relabel(name, "SQL_ASCII");
  CHECK(vsamt(load_plain).code <= 4);
  CHECK(vsamt({"unload", "PLAIN", "-"}).out == "1Miller");
  CHECK(vsamt({"check"}).err == Containing{"move the data there with vsamt backup"});
  CHECK(load("NAMES").err == Containing{"encoding is SQL_ASCII"});
}

}  // namespace
}  // namespace vsamt::test
