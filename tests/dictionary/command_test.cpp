#include "tests/dictionary/bench.h"
#include "tests/support/check.h"
#include "tests/support/database.h"

namespace vsamt::test {
namespace {

struct DepotFolder : TestDatabase {
  DepotFolder() {
    define_ddl(fixture("depot.ddl"));
    define_fmt(fixture("depot.fmt"));
  }
};

TEST_CASE("a clean compile is quiet, and what is punched builds the same dictionary") {
  Workspace work;
  const Outcome compiled =
      work.vsamt({"schema", "compile", source_path("tests/fixtures/orchestra.ddl")});
  CHECK(compiled.code == 0);
  CHECK(compiled.out + compiled.err == "");
  const std::string text = work.vsamt({"schema", "punch", "orchschm"}).out;
  CHECK(text == Containing{"SUBSCHEMA NAME IS ORCHSS01"});
  CHECK(work.vsamt({"schema", "compile", "--db", "copy.db", "-"}, text).code == 0);
  CHECK(work.vsamt({"schema", "punch", "--db", "copy.db", "ORCHSCHM"}).out == text);
  CHECK(work.vsamt({"schema", "punch", "ORCHSS01"}).out.starts_with("    ADD\n    SUBSCHEMA"));
}

TEST_CASE("an error in any file, --check and reading all leave no database behind") {
  Workspace work;
  work.write("good.ddl", fixture("depot.ddl"));
  work.write("bad.ddl", "ADD SUBSCHEMA V OF SCHEMA DEPOT.\nADD AREA NONE.\nGENERATE.\n");
  const Outcome failed = work.vsamt({"schema", "compile", "good.ddl", "bad.ddl"});
  CHECK(failed.code == 8);
  CHECK(failed.err == Containing{"bad.ddl:2:10: error: area NONE is not in schema DEPOT"});
  const Outcome checked = work.vsamt({"schema", "compile", "--check", "--listing", "good.ddl"});
  CHECK(checked.code == 0);
  CHECK(checked.out == Containing{"     2  ADD SCHEMA NAME IS DEPOT"});
  CHECK(work.vsamt({"fmt", "compile", "missing.fmt"}).code == 12);
  CHECK(work.vsamt({"fmt", "list"}).code != 0);
  CHECK_FALSE(work.exists("vsamt.db"));
}

TEST_CASE("--check leaves a stored schema as it was, and a warning exits with 4") {
  DepotFolder depot;
  const std::string change =
      "MOD SCHEMA DEPOT NEW VERSION 2. MOD SET PART-BIN MODE CHAIN. VALIDATE.";
  CHECK(depot.vsamt({"schema", "compile", "--check", "-"}, change).code == 4);
  CHECK(depot.connect()->find_schema("DEPOT")->version == 1);
  CHECK(depot.vsamt({"schema", "compile", "-"}, change).code == 4);
  CHECK(depot.connect()->find_schema("DEPOT")->version == 2);
}

TEST_CASE("lists and compiles report as a table or as JSON") {
  DepotFolder depot;
  CHECK(depot.vsamt({"fmt", "list"}).out ==
        "NAME      TYPE  KEY   LENGTH  VARIABLE  REUSABLE  RECORD  SET\n"
        "BINFMT    RRDS  -     9       no        no        BIN     -\n"
        "ISSUEFMT  ESDS  -     12      no        yes       ISSUE   ISSUE-NDX\n"
        "MAKERFMT  PATH  12,6  40      no        no        PART    MAKER-NDX\n"
        "PARTFMT   KSDS  6,0   40      no        no        PART    PART-NDX\n");
  CHECK(depot.vsamt({"schema", "list", "--json"}).out ==
        R"([{"name":"DEPOT","version":1,"areas":1,"records":3,"sets":5,"subschemas":["DEPOTALL"]}])"
        "\n");
  CHECK(depot.vsamt({"tnt", "compile", "--json", "-"}, "TNT T. TASK D1 SUB DEPOTALL.").out ==
        R"({"stored":true,"tnts":["T"],"messages":[]})"
        "\n");
  CHECK(
      depot.vsamt({"tnt", "compile", "--json", "-"}, "TNT.").out ==
      Containing{
          R"({"stored":false,"messages":[{"severity":"error","file":"<stdin>","line":1,"column":4,)"});
  CHECK(depot.vsamt({"tnt", "list", "--json"}).out ==
        R"([{"name":"T","transaction":"D1","subschema":"DEPOTALL","dbname":null}])"
        "\n");
  CHECK(depot.vsamt({"tnt", "punch", "t"}).out ==
        "TNT NAME IS T.\nTRANSACTION NAME IS D1\n    SUBSCHEMA NAME IS DEPOTALL.\n");
}

TEST_CASE("an unknown name, or one in two files, is an error") {
  DepotFolder depot;
  const Outcome unknown = depot.vsamt({"fmt", "punch", "PARTFTM"});
  CHECK(unknown.code == 8);
  CHECK(unknown.err == Containing{"did you mean PARTFMT?"});
  depot.write("a.fmt", fixture("depot.fmt"));
  CHECK(depot.vsamt({"fmt", "compile", "a.fmt", "a.fmt"}).err ==
        Containing{"in an earlier file too"});
}

TEST_CASE("delete removes all of the tables that it names, or none") {
  DepotFolder depot;
  REQUIRE(depot.vsamt({"tnt", "compile", "-"}, "TNT T. TASK D1 SUB DEPOTALL.").code == 0);
  CHECK(depot.vsamt({"tnt", "delete", "t"}).code == 0);
  CHECK(depot.vsamt({"tnt", "list"}).out == "");
  CHECK(depot.vsamt({"tnt", "delete", "T"}).code == 8);

  CHECK(depot.vsamt({"fmt", "delete", "BINFMT", "PARTFTM"}).err ==
        Containing{"did you mean PARTFMT?"});
  CHECK(depot.vsamt({"fmt", "punch", "BINFMT"}).code == 0);
  CHECK(depot.vsamt({"fmt", "delete", "BINFMT", "MAKERFMT"}).code == 0);
  CHECK(depot.vsamt({"fmt", "punch", "BINFMT"}).code == 8);
  CHECK(depot.vsamt({"fmt", "punch", "MAKERFMT"}).code == 8);
  CHECK(depot.vsamt({"fmt", "delete", "--db", "none.db", "PARTFMT"}).code != 0);
  CHECK_FALSE(depot.exists("none.db"));
}

TEST_CASE("deleting an FMT loses no records, and leaves no data set without one") {
  Workspace work;
  const std::string bank = source_path("examples/bank/");
  REQUIRE(work.vsamt({"schema", "compile", bank + "bank.ddl"}).code == 0);
  REQUIRE(work.vsamt({"fmt", "compile", bank + "accounts.fmt"}).code == 0);
  REQUIRE(work.vsamt({"migrate", bank + "accounts.txt", "--fmt", "ACCTFMT"}).code == 0);
  REQUIRE(work.vsamt({"copybook", "attach", "ACCTFMT", bank + "records.cpy"}).code == 0);
  CHECK(work.vsamt({"fmt", "delete", "ACCTFMT"}).err == Containing{"--uncatalog"});
  CHECK(work.vsamt({"sql", "SELECT * FROM acctfmt"}).code == 0);
  CHECK(work.vsamt({"fmt", "delete", "--uncatalog", "ACCTFMT"}).code == 0);
  CHECK(work.vsamt({"sql", "SELECT * FROM acctfmt"}).code == 8);
  CHECK(work.vsamt({"check"}).code == 0);
  REQUIRE(work.vsamt({"fmt", "compile", bank + "accounts.fmt"}).code == 0);
  CHECK(work.vsamt({"unload", "ACCTFMT", "-", "--recfm", "LINE"}).out ==
        read_file(bank + "accounts.txt"));

  REQUIRE(work.vsamt({"idcams"}, " DEFINE CLUSTER (NAME(STAFF))").code == 0);
  CHECK(work.vsamt({"fmt", "delete", "--uncatalog", "STAFF"}).err ==
        Containing{"was generated for data set STAFF"});
}

TEST_CASE("the diagram shows records, sets and FMTs, and a data set's name stays text") {
  DepotFolder depot;
  const std::string svg = depot.vsamt({"schema", "diagram", "DEPOT"}).out;
  for (const char* part : {"<svg", ">PART<", ">PART&#45;BIN<", ">FMT MAKERFMT<", ">FMT BINFMT<"}) {
    CHECK(svg == Containing{part});
  }
  const std::string name = R"(a<b>&"\N)";
  depot.define({.entry = {name}, .record_length = 9, .key = {{{0, 4}}}});
  CHECK(depot.vsamt({"schema", "diagram", name}).out ==
        Containing{R"(>DSN a&lt;b&gt;&amp;&quot;\N<)"});
  CHECK(depot.vsamt({"fmt", "punch", name}).out == Containing{"KEY LENGTH IS 4."});

  depot.environment["PATH"] = depot.path("none");
  const Outcome without_graphviz = depot.vsamt({"schema", "diagram", "DEPOT"});
  CHECK(without_graphviz.code == 12);
  CHECK(without_graphviz.err == Containing{"install Graphviz"});
  CHECK(depot.vsamt({"schema", "diagram", "--dot", "DEPOT"}).out.starts_with("digraph"));
}

}  // namespace
}  // namespace vsamt::test
