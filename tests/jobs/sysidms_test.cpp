// SYSIDMS chooses the database of a step, a program or a utility.

#include "tests/jobs/site.h"

namespace vsamt::test {
namespace {

// Databases PROD, which is the default, and TEST. Only TEST has the cluster TRIAL.
struct TwoDatabases : Site {
  TwoDatabases() {
    environment.erase("VSAMT_DB");
    write("vsamt.yaml",
          "database: prod.db\ndatabases: {PROD: prod.db, TEST: test.db}\n"
          "jobs: {programs: {WHERE: [/bin/sh, -c, 'basename $VSAMT_DB > where']}}\n");
    REQUIRE(vsamt({"idcams", "--db", "test.db"}, define_trial).code == 0);
  }

  // The database that `vsamt run` hands to a program.
  Outcome run_with(std::string_view parameters, std::vector<std::string> options = {}) const {
    write("sysidms", parameters);
    options.insert(options.begin(), {"run", "--dd", "SYSIDMS=sysidms"});
    options.insert(options.end(), {"--", "sh", "-c", "basename $VSAMT_DB"});
    return vsamt(options);
  }

  static constexpr const char* define_trial =
      " DEFINE CLUSTER (NAME(TRIAL) KEYS(4 0) RECSZ(80 80))";
  static constexpr const char* list_trial = " LISTCAT ENTRIES(TRIAL)";
};

TEST_CASE_FIXTURE(TwoDatabases, "each step allocates, runs and deletes in its SYSIDMS's database") {
  REQUIRE(vsamt({"idcams"}, define_trial).code == 0);
  put("TEST.PARMS", "DBNAME=TEST\n");
  const std::string load = R"(//LOAD EXEC PGM=IDCAMS
//OUT DD DSN=TRIAL,DISP=SHR
//IN DD *
0001 TEST DATA
//SYSIN DD *
 REPRO INFILE(IN) OUTFILE(OUT)
//SYSIDMS DD *
DMCL=IDMSDMCL DBNAME=TEST
//ASK EXEC PGM=WHERE
//SYSIDMS DD DSN=TEST.PARMS,DISP=SHR
)";
  const Outcome job = submit(load);
  CHECK(outcomes(job) == "RC=0000 RC=0000");
  CHECK(job.err == "");
  CHECK(read("where") == "test.db\n");
  CHECK(vsamt({"unload", "TRIAL", "-", "--db", "test.db"}).out.starts_with("0001 TEST DATA"));
  CHECK(vsamt({"unload", "TRIAL", "-"}).out == "");

  CHECK(outcomes(submit(R"(//DROP EXEC PGM=IEFBR14
//OLD DD DSN=TRIAL,DISP=(OLD,DELETE)
//SYSIDMS DD DSN=TEST.PARMS,DISP=SHR
//ASK EXEC PGM=WHERE
)")) == "RC=0000 RC=0000");
  CHECK(read("where") == "prod.db\n");
  CHECK(vsamt({"idcams"}, list_trial).code == 0);
  CHECK(vsamt({"idcams", "--db", "test.db"}, list_trial).code == 4);
}

TEST_CASE_FIXTURE(TwoDatabases, "a step whose SYSIDMS names an unknown database does not run") {
  const std::string steps = "//ASK EXEC PGM=WHERE\n//SYSIDMS DD *\nDBNAME=TSET\n";
  CHECK(submit(steps, {"--check"}).err == Containing{"DBNAME=TSET"});
  const Outcome job = submit(steps);
  CHECK(job.code == 12);
  CHECK(job.err == Containing{"DBNAME=TSET"});
  CHECK_FALSE(exists("where"));
}

TEST_CASE_FIXTURE(TwoDatabases, "run, idcams and dml obey SYSIDMS") {
  const Outcome quiet = run_with("* DBNAME=PROD\necho=on, dbname = test -- DBNAME=PROD\n");
  CHECK(quiet.out + quiet.err == "test.db\n");
  CHECK(vsamt({"idcams", "--dd", "SYSIDMS=sysidms"}, list_trial).code == 0);
  environment["DD_SYSIDMS"] = "sysidms";
  CHECK(vsamt({"idcams"}, list_trial).code == 0);
  CHECK(vsamt({"dml", "--subschema", "TRIAL"}, "BIND RUN-UNIT.").code == 0);
  CHECK(run_with("NODENAME=TEST").out == "test.db\n");
  CHECK(run_with("DBNAME=TEST", {"--dd", "A=SUBSYS=(ESVS,FMT=A,DBNAME=PROD)"}).out == "prod.db\n");
  CHECK_FALSE(exists("prod.db"));
}

TEST_CASE_FIXTURE(TwoDatabases, "what SYSIDMS asks in vain is refused or warned of") {
  for (const char* parameters :
       {"DBNAME TEST", "DBNAME=", "DBNAME=TEST DBNAME=PROD", "DBNAME=TEST DICTNAME=PROD"}) {
    CAPTURE(parameters);
    const Outcome refused = run_with(parameters);
    CHECK(refused.code == 8);
    CHECK(refused.err == Containing{"sysidms:1: "});
  }
  CHECK(run_with("DBNAME=TEST", {"--db", "prod.db"}).code == 8);

  const Outcome warned = run_with("DBNAME=TEST DICTNAME=APPLDICT\nDMLTRACE=ON");
  CHECK(warned.out == "test.db\n");
  CHECK(warned.err == Containing{"DICTNAME=APPLDICT"});
  CHECK(warned.err == Containing{"sysidms:2: SYSIDMS parameter 'DMLTRACE=ON' is not supported"});

  write("vsamt.yaml", "database: prod.db\n");
  const Outcome only_one = run_with("DBNAME=TEST");
  CHECK(only_one.out == "prod.db\n");
  CHECK(only_one.err == Containing{"warning: sysidms:1: SYSIDMS has DBNAME=TEST"});
}

}  // namespace
}  // namespace vsamt::test
