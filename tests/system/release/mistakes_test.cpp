#include "tests/support/check.h"
#include "tests/support/workspace.h"

namespace vsamt::test {
namespace {

TEST_CASE("no command takes the database, or a file beside it, for a plain file") {
  Workspace work;
  work.write("in", "0001\n");
  REQUIRE(work.vsamt({"migrate", "in", "--to", "A", "--recfm", "LINE"}).code == 0);
  REQUIRE(work.run({"ln", "-s", "vsamt.db", "link"}).code == 0);
  const std::string before = work.read("vsamt.db");
  for (const std::string file : {"./vsamt.db", "link", "vsamt.db-shm", "vsamt.db-lock"}) {
    const std::vector<std::string> commands[] = {{"unload", "A", file},
                                                 {"migrate", "in", "--to", "B", "--rejects", file},
                                                 {"migrate", file, "--to", "B", "--lrecl", "1"},
                                                 {"idcams", "--dd", "OUT=" + file},
                                                 {"dmlc", "in", "-o", file},
                                                 {"cics", "translate", "in", "-o", file},
                                                 {"backup", file}};
    for (const auto& command : commands) {
      CAPTURE(command.front());
      const Outcome outcome = work.vsamt(command, " REPRO INDATASET(A) OUTFILE(OUT)");
      CHECK(outcome.code == 8);
      CHECK(outcome.err == Containing{file + ": this is the database itself"});
    }
  }
  work.environment["DD_OUT"] = "vsamt.db";
  CHECK(work.vsamt({"idcams"}, " LISTCAT OUTFILE(OUT)").code == 12);
  CHECK((work.read("vsamt.db") == before));
}

TEST_CASE("settings that would quietly choose another database are refused") {
  Workspace work;
  const auto refusal = [&] { return work.vsamt({"run", "--", "true"}).err; };
  work.write("vsamt.yml", "database: bank.db\n");
  CHECK(refusal() == Containing{"rename it vsamt.yaml"});
  REQUIRE(work.run({"ln", "-s", "elsewhere", "vsamt.yaml"}).code == 0);
  CHECK(refusal() == Containing{"No such file"});
  for (const std::string name : {"~/bank.db", "$BANK", "bank-${STAGE}.db"}) {
    work.write("elsewhere", "database: " + name + "\n");
    CHECK(refusal() == Containing{"vsamt.yaml:1: ~ and variables are not expanded"});
  }
  work.write("elsewhere", "databases:\n  prod: a.db\n  PROD: b.db\n");
  CHECK(refusal() == Containing{"vsamt.yaml:3: PROD is named twice"});
  work.write("elsewhere", "database: pay$1.db\n");
  CHECK(refusal() == "");
}

TEST_CASE("a field's COBOL name in a query is an error that names its column") {
  Workspace work;
  work.write("in", "0001\n");
  work.write("c.cpy", "       01 R. 05 EMP-NUMBER PIC 9(4).\n");
  REQUIRE(
      work.vsamt({"migrate", "in", "--to", "A", "--copybook", "c.cpy", "--recfm", "LINE"}).code ==
      0);
  for (const char* query : {"SELECT emp-number FROM a", R"(SELECT "EMP-NUMBER" FROM a)"}) {
    CHECK(work.vsamt({"sql", query}).err == Containing{" emp_number"});
  }
}

TEST_CASE("a file that is given to the wrong command is recognised") {
  Workspace work;
  CHECK(work.vsamt({"idcams", source_path("examples/bank/setup.jcl")}).err ==
        Containing{"this is JCL; run it with 'vsamt submit'"});
  CHECK(work.vsamt({"run", "--", source_path("examples/bank/POSTING.cob")}).err ==
        Containing{"this is source text; compile it first"});
  CHECK(work.vsamt({"submit", "-"}, "//pay job\n//one exec pgm=iefbr14\n").err ==
        Containing{"in upper case"});
}

}  // namespace
}  // namespace vsamt::test
