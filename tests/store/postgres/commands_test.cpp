// What a user of the command line sees of PostgreSQL.

#include <filesystem>

#include "base/database_name.h"
#include "tests/store/postgres/ledger.h"

namespace vsamt::test {
namespace {

struct Migrated : TestDatabase {
  Migrated() {
    write("a.cpy",
          "       01 A.\n       05 ID PIC 9.\n       05 NAME PIC X(3).\n"
          "       05 BAL PIC S9(20)V99.\n");
    write("a.dat",
          "1Ann1234567890123456789003"
          "2Bob000000000000000000095p");
    const Outcome outcome =
        vsamt({"migrate", "a.dat", "--to", "PAY.ACCT", "--keys", "1,0", "--copybook", "a.cpy"});
    REQUIRE_MESSAGE(outcome.code == 0, outcome.err);
  }
};

TEST_CASE_FIXTURE(Migrated, "views give exact numeric values, to vsamt sql and to psql") {
  const std::string sum = "SELECT sum(bal),min(name) FROM vsamt.pay_acct";
  CHECK(vsamt({"sql", "--csv", sum}).out == "sum,min\n12345678901234567880.53,Ann\n");
  CHECK(run({"psql", "-XAtc", sum, settings.database}).out == "12345678901234567880.53|Ann\n");
  CHECK(vsamt({"sql", "--csv", "SELECT type FROM vsamt_columns WHERE field='BAL';"}).out ==
        "type\nnumeric\n");
}

TEST_CASE_FIXTURE(Migrated, "neither vsamt sql nor another tool can write") {
  for (const char* sql :
       {"DELETE FROM vsamt_store.records", "COMMIT", "SELECT 1;DROP VIEW pay_acct",
        "WITH d AS(DELETE FROM vsamt_store.records RETURNING 1)SELECT*FROM d",
        "SELECT vsamt_store.lock_key('a')", "SELECT nothing FROM pay_acct", ""}) {
    CHECK_MESSAGE(vsamt({"sql", sql}).code == 8, sql);
  }
  for (const char* sql : {"DELETE FROM vsamt_store.records", "TRUNCATE vsamt_store.entries"}) {
    CHECK(run({"psql", "-Xc", sql, settings.database}).err == Containing{"only vsamt may change"});
  }
  CHECK(vsamt({"sql", "--csv", "SELECT count(*) FROM pay_acct"}).out == "count\n2\n");
}

TEST_CASE_FIXTURE(Migrated, "format 2 is stored as its page in docs/internals says") {
  const char* const sql =
      "SELECT format,id>>36,id%4096,key,substr(data,1,4),(SELECT count(*)FROM vsamt_store.entries)"
      "FROM vsamt_store.state,vsamt_store.records ORDER BY id";
  CHECK(run({"psql", "-XAtc", sql, settings.database}).out ==
        "2|1|1|\\x8000000131|\\x31416e6e|0\n2|1|2|\\x8000000132|\\x32426f62|0\n");
}

TEST_CASE_FIXTURE(Migrated, "a newer format is refused") {
  run({"psql", "-Xc", "SET vsamt.engine=on;UPDATE vsamt_store.state SET format=3",
       settings.database});
  const Outcome outcome = vsamt({"sql", "SELECT 1"});
  CHECK(outcome.code == 12);
  CHECK(outcome.err == Containing{"newer vsamt"});
}

TEST_CASE_FIXTURE(TestDatabase, "a command that only reads creates no database") {
  CHECK(vsamt({"sql", "SELECT 1"}).err == Containing{"there is no such database"});
  CHECK(run({"psql", "-Xc", "SELECT 1", settings.database}).err == Containing{"does not exist"});
}

TEST_CASE_FIXTURE(Workspace, "no message shows a password, however it was written") {
  const std::string host = "host=" + path("no-server");
  for (const std::string& url :
       {"postgresql://me:sesame@/db?" + host, "postgres://me:open@sesame@/db?" + host,
        "postgresql://me:open/sesame@/db?" + host, "postgresql://me:%sesame@/db?" + host,
        "postgresql:///db?" + host + "&password=sesame",
        "postgresql:///db?" + host + "&sslpassword=open&sesame"}) {
    const Outcome outcome = vsamt({"sql", "--db", url, "SELECT 1"});
    CHECK(outcome.code == 12);
    CHECK(outcome.err == Containing{"***"});
    CHECK_MESSAGE(outcome.err.find("sesame") == std::string::npos, outcome.err);
  }
  CHECK(without_passwords("postgresql://me@one:5432,two/db") == "postgresql://me@one:5432,two/db");
}

TEST_CASE_FIXTURE(Workspace, "nor does one about a URL that is misplaced or misspelt") {
  const std::string url = "postgresql://me:sesame@/db?host=" + path("no-server");
  const std::vector<std::string> commands[] = {{"check", url},
                                               {"restore", url},
                                               {"inspect", url},
                                               {"cv", "start", "--db", url},
                                               {"run", "--", url},
                                               {"check", "--db", "jdbc:" + url},
                                               {"idcams", "--db", "dbname=db password=sesame"}};
  for (const std::vector<std::string>& command : commands) {
    const Outcome outcome = vsamt(command);
    CHECK(outcome.code >= 8);
    CHECK_MESSAGE((outcome.out + outcome.err).find("sesame") == std::string::npos, outcome.err);
  }
}

TEST_CASE_FIXTURE(Workspace, "a program gets the password in its environment, not its arguments") {
  const std::string url = "postgresql://me:sesame@/db?host=" + path("no-server");
  const std::string show = "tr '\\0' ' ' </proc/$$/cmdline >arguments; printenv VSAMT_DB";
  CHECK(vsamt({"run", "--db", url, "--", "sh", "-c", show}).out == url + "\n");
  CHECK(read("arguments") == "sh -c " + show + " ");
}

TEST_CASE_FIXTURE(TestDatabase, "keys order by bytes in a database with a linguistic collation") {
  const std::string name = std::filesystem::path(path("")).parent_path().filename();
  REQUIRE(run({"createdb", "-Ttemplate0", "--locale-provider=icu", "--icu-locale=en", name}).code ==
          0);
  write("keys.dat", "b_Aa9B");
  REQUIRE(
      vsamt({"migrate", "keys.dat", "--to", "K", "--keys", "1,0", "--recfm", "F", "--lrecl", "1"})
          .code <= 4);
  CHECK(vsamt({"unload", "K", "-"}).out == "9AB_ab");
}

}  // namespace
}  // namespace vsamt::test
