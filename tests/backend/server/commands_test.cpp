// Every command goes through a running central version, and respects its locks.

#include "tests/backend/server/client.h"

namespace vsamt::test {
namespace {

using Words = std::vector<std::string>;

struct Commands : Served {
  Commands() {
    environment["VSAMT_WAIT"] = "0";
    write("pay.cpy", "       01 PAY.\n         05 ID PIC XX.\n         05 AMOUNT PIC 999.\n");
    write("pay.txt", "01100\n02250\n");
    write("new.txt", "01X999\n");
    write("new.ddl",
          "ADD SCHEMA NEW. ADD AREA MAIN.\n"
          "ADD RECORD THING LOCATION MODE DIRECT.\n02 WHAT PIC X.\nVALIDATE.\n");
    write("delete.jcl",
          "//GONE JOB\n//ONE EXEC PGM=IDCAMS\n//SYSPRINT DD SYSOUT=*\n"
          "//SYSIN DD *\n  DELETE ACCT\n/*\n");
    write("delete.deck", " DELETE ACCT\n");
    write("repro.deck", " REPRO INFILE(IN) OUTDATASET(ACCT) REPLACE\n");
    succeed({"migrate", "pay.txt", "--to", "PAY", "--keys", "2,0", "--recfm", "LINE", "--copybook",
             "pay.cpy"});
    succeed({"backup", "copy.db"});
  }

  std::string succeed(const Words& command, std::string_view input = {}) const {
    const Outcome outcome = vsamt(command, input);
    CHECK_MESSAGE(outcome.code == 0, command[0], ": ", outcome.out, outcome.err);
    return outcome.out;
  }

  [[nodiscard]] std::string accounts() const { return Client(*this, Client::Open::input).scan(); }

  const Words repro = {"idcams", "--dd", "IN=DSN=PAY", "repro.deck"};
};

TEST_CASE_FIXTURE(Commands, "commands that read see the last commit, beside a job that updates") {
  Client p(*this);
  p.rewrite("01A111");
  CHECK(succeed({"sql", "--csv", "select sum(amount) total from pay"}) == Containing{"350"});
  succeed({"unload", "ACCT", "out.txt", "--recfm", "LINE"});
  CHECK(read("out.txt") == "01A100\n02B200\n03C300\n");
  CHECK(succeed({"idcams"}, " PRINT INDATASET(ACCT) CHARACTER\n") == Containing{"01A100"});
  CHECK(succeed({"fmt", "list"}) == Containing{"ACCT"});
  CHECK(succeed({"check"}) == Containing{"records 5,"});
  succeed({"backup", "copy.db"});
  CHECK(succeed({"idcams", "--db", "copy.db"}, " PRINT INDATASET(ACCT) CHARACTER\n") ==
        Containing{"01A100"});
  CHECK(p.commit() == "ok");
}

TEST_CASE_FIXTURE(Commands, "commands that write wait for a job's locks, and then change nothing") {
  Client p(*this);
  p.rewrite("01A111");
  for (const Words& command :
       std::vector<Words>{{"migrate", "new.txt", "--to", "ACCT", "--recfm", "LINE", "--replace"},
                          {"schema", "compile", "new.ddl"},
                          {"idcams", "delete.deck"},
                          repro,
                          {"submit", "delete.jcl"},
                          {"check", "--rebuild"},
                          {"restore", "copy.db"}}) {
    CAPTURE(command[0]);
    const Outcome outcome = vsamt(command);
    CHECK(outcome.code >= 8);
    CHECK(outcome.out + outcome.err == Containing{"vsamt cv display"});
  }
  CHECK(p.commit() == "ok");
  CHECK(accounts() == "01A111 02B200 03C300");
}

TEST_CASE_FIXTURE(Commands, "commands that write take effect for a job that stays connected") {
  Client p(*this);
  p.rewrite("01A111");
  p.commit();
  succeed({"schema", "compile", "new.ddl"});
  succeed({"check", "--rebuild"});
  CHECK(p.scan() == "01A111 02B200 03C300");
  p.commit();
  succeed({"restore", "copy.db"});
  CHECK(p.insert("04D400") == "ok");
  CHECK(p.commit() == "ok");
  CHECK(accounts() == "01A100 02B200 03C300 04D400");
  succeed({"migrate", "new.txt", "--to", "ACCT", "--recfm", "LINE", "--replace"});
  CHECK(accounts() == "01X999");
  succeed({"submit", "delete.jcl"});
  CHECK(p.insert("05E500") != "ok");
  CHECK(succeed({"check"}) == Containing{"records 2,"});
}

}  // namespace
}  // namespace vsamt::test
