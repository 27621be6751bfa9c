// The rules of DML. Works, in navigator.h, describes the records that each test starts with.

#include "tests/engine/navigator.h"

namespace vsamt::test {
namespace {

using namespace std::string_literals;

TEST_CASE_FIXTURE(Works, "D17 a view shows, changes and stores only its own elements") {
  dml("FIND DB-KEY E1");
  dml.with("MODIFY", "EMP", "E1BERTR7");
  Navigator view(db.run_unit(), "VIEWED");
  view("OBTAIN FIRST WITHIN EMP-NDX");
  CHECK(view.areas["EMP"] == "BERTE1");
  CHECK(view.with("MODIFY", "EMP", "BOBBE1").starts_with("0000"));
  CHECK(view.store("EMP", "ZACKE9").starts_with("0000"));

  dml("OBTAIN FIRST WITHIN EMP-NDX");
  CHECK(dml.areas["EMP"] == "E1BOBBR7");
  dml("OBTAIN LAST WITHIN EMP-NDX");
  CHECK(dml.areas["EMP"] == "E9ZACK\0\0"s);
}

TEST_CASE_FIXTURE(Works, "D18 a forbidden verb or usage mode gives minor 10") {
  Navigator limited(db.run_unit(), "LIMITED");
  CHECK(limited("READY MAIN-AREA USAGE-MODE IS EXCLUSIVE UPDATE") == "0910");
  CHECK(limited("READY USAGE-MODE IS UPDATE") == "0000");
  CHECK(limited.with("OBTAIN CALC", "DEPT", "D1") == "0310");
  CHECK(limited("FIND CALC DEPT").starts_with("0000"));
  CHECK(limited("GET DEPT") == "0510");
  CHECK(limited.store("DEPT", "D9") == "1210");
  CHECK(limited("FIND FIRST WITHIN EMP-NDX. DISCONNECT EMP FROM EMP-NDX") == "1110");
}

TEST_CASE_FIXTURE(Works, "D19 an update that needs an omitted set gives minor 33") {
  Navigator limited(db.run_unit(), "LIMITED");
  limited("READY USAGE-MODE IS UPDATE. OBTAIN FIRST WITHIN EMP-NDX");
  CHECK(limited("MODIFY EMP") == "0833");
  CHECK(limited("ERASE EMP ALL") == "0233");
  CHECK(limited.store("EMP", "E9") == "1233");
}

TEST_CASE_FIXTURE(Works, "D20 a file needs a default usage mode for its area") {
  db.define_fmt(
      "FMT NAME IS EMPS. FILE TYPE IS KSDS. KEY LENGTH IS 2. KEY POSITION IS 0.\n"
      "RECORD NAME IS EMP. SET NAME IS EMP-NDX.");
  const auto error_under = [&](const char* subschema) {
    return db.channel().open({.name = {.fmt = "EMPS", .subschema = subschema}}).error;
  };
  CHECK(error_under("WHOLE") == protocol::AcbError::none);
  CHECK(error_under("LIMITED") != protocol::AcbError::none);
}

TEST_CASE_FIXTURE(Works, "D21 the run unit is bound once, and records before their data moves") {
  CHECK(dml("BIND RUN-UNIT") == "1477");
  CHECK(dml("FINISH. FIND FIRST WITHIN EMP-NDX") == "0377");
  CHECK(dml("STORE DEPT") == "1277");
  CHECK(dml("FINISH") == "0177");
  CHECK(dml("BIND RUN-UNIT FOR NOWHERE") == "1474");
  CHECK(dml("BIND RUN-UNIT. FIND FIRST EMP WITHIN EMP-NDX") == "0000 E1");
  CHECK(dml("GET EMP") == "0518");
  CHECK(dml("OBTAIN FIRST EMP WITHIN EMP-NDX") == "0318");
  CHECK(dml("STORE DEPT") == "1218");
  CHECK(dml("BIND EMP. GET EMP") == "0000 E1");
}

TEST_CASE_FIXTURE(Works, "D21 a record that only another control block bound is not bound") {
  Navigator other(db.run_unit(), "WHOLE", Navigator::Binding::no_records);
  CHECK(other("STORE DEPT") == "1218");
  CHECK(other("FINISH") == "0000");
  CHECK(dml("OBTAIN FIRST EMP WITHIN EMP-NDX") == "0000 E1");
}

TEST_CASE_FIXTURE(Works, "D22 one READY turns the defaults off, and the mode limits the verbs") {
  CHECK(dml("READY MAIN-AREA") == "0000");
  CHECK(dml("FIND FIRST WITHIN SIDE-AREA") == "0301");
  CHECK(dml("OBTAIN DB-KEY E1") == "0000 E1");
  CHECK(dml("MODIFY EMP") == "0809");
  CHECK(dml("READY SIDE-AREA. READY MAIN-AREA USAGE-MODE UPDATE. MODIFY EMP") == "0000 E1");
  CHECK(dml("ERASE EMP ALL") == "0221");
  CHECK(dml("FINISH. BIND RUN-UNIT. FIND DB-KEY E1. ERASE EMP ALL").starts_with("0000"));
}

TEST_CASE_FIXTURE(Works, "D22 a FORCE area stays ready, and one without a default is not") {
  Navigator limited(db.run_unit(), "LIMITED");
  CHECK(limited("FIND FIRST WITHIN MAIN-AREA") == "0301");
  CHECK(limited("READY MAIN-AREA. FIND FIRST WITHIN SIDE-AREA").starts_with("0000"));
}

TEST_CASE_FIXTURE(Works,
                  "D23 D56 a reader goes ahead of an updater, and a second updater does not") {
  dml.store("DEPT", "D9");
  db.settings.wait_seconds = 0;
  frontend::RunUnit second([&] { return db.connect(); }, {});
  Navigator other(second, "WHOLE");
  if (in_local_mode()) CHECK(other("READY USAGE-MODE IS UPDATE") == "0966");
  CHECK(other("READY USAGE-MODE IS RETRIEVAL") == "0000");
  CHECK(other.with("FIND CALC", "DEPT", "D1").starts_with("0000"));
  CHECK(other.with("FIND CALC", "DEPT", "D9") == "0326");
  CHECK(dml("FINISH") == "0000");
  CHECK(other("READY USAGE-MODE IS UPDATE") == "0000");
  CHECK(other("FIND CALC DEPT").starts_with("0000"));
}

TEST_CASE_FIXTURE(Works,
                  "MODIFY and ERASE of what another job has changed since the GET are refused") {
  CHECK(dml("OBTAIN EMP DB-KEY IS E3") == "0000 E3");
  db.run_unit().finish();
  frontend::RunUnit second([&] { return db.connect(); }, {});
  Navigator other(second, "WHOLE");
  other.dbkeys = dml.dbkeys;
  other("OBTAIN EMP DB-KEY IS E3");
  REQUIRE(other.with("MODIFY", "EMP", "E3CARLA ").starts_with("0000"));
  REQUIRE(other("FINISH") == "0000");

  SUBCASE("MODIFY") { CHECK(dml("FIND DB-KEY E3. MODIFY EMP") == "0829"); }
  SUBCASE("ERASE") { CHECK(dml("FIND DB-KEY E3. ERASE EMP") == "0229"); }
  SUBCASE("ERASE of its owner") { CHECK(dml("FIND DB-KEY D1. ERASE DEPT ALL MEMBERS") == "0229"); }
  Navigator again(db.run_unit(), "WHOLE");
  again.dbkeys = dml.dbkeys;
  CHECK(again("OBTAIN EMP DB-KEY IS E3. MODIFY EMP") == "0000 E3");
  CHECK(again.areas["EMP"] == "E3CARLA ");
}

TEST_CASE_FIXTURE(Works, "D26 DB-KEY checks the area, the slot and the type") {
  CHECK(dml("OBTAIN EMP DB-KEY IS E3") == "0000 E3");
  CHECK(dml.areas["EMP"] == "E3CARL  ");
  CHECK(dml("FIND EMP DB-KEY C1") == "0302");
  CHECK(dml("FIND EMP DB-KEY D1") == "0326");
  CHECK(dml("FIND DB-KEY E3. ERASE EMP. FIND DB-KEY E3") == "0326");
}

TEST_CASE_FIXTURE(Works, "D27 CURRENT makes the named currency all, unless it is null or erased") {
  CHECK(dml("FIND CURRENT") == "0313");
  CHECK(dml("FIND CURRENT EMP") == "0306");
  CHECK(dml("FIND CURRENT WITHIN DEPT-EMP") == "0306");
  CHECK(dml("FIND CURRENT WITHIN MAIN-AREA") == "0306");
  CHECK(dml("FIND DB-KEY E3. FIND DB-KEY D2. FIND CURRENT EMP") == "0000 E3");
  CHECK(dml.currents({"", "DEPT-EMP", "MAIN-AREA"}) == "E3 E3 E3");
  CHECK(dml("FIND DB-KEY C1. FIND CURRENT WITHIN MAIN-AREA") == "0000 E3");
  CHECK(dml("ERASE EMP. FIND CURRENT") == "0317");
  CHECK(dml("FIND CURRENT WITHIN EMP-NDX") == "0317");
}

TEST_CASE_FIXTURE(Works, "D28 WITHIN a set moves in the current occurrence") {
  CHECK(dml("FIND FIRST WITHIN DEPT-EMP") == "0306");
  CHECK(dml("FIND NEXT WITHIN EMP-NDX") == "0306");
  CHECK(dml("FIND LAST WITHIN EMP-NDX") == "0000 E4");
  CHECK(dml("FIND 2 WITHIN EMP-NDX") == "0000 E2");
  CHECK(dml("FIND -1 WITHIN DEPT-EMP") == "0000 E3");
  CHECK(dml("FIND 0 WITHIN DEPT-EMP") == "0304");
  CHECK(dml("FIND 4 WITHIN DEPT-EMP") == "0307 D1");
  CHECK(dml("FIND PRIOR WITHIN DEPT-EMP") == "0000 E3");
  CHECK(dml("OBTAIN NEXT WITHIN DEPT-EMP") == "0307 D1");
  CHECK(dml.areas["DEPT"] == "D3");
  CHECK(dml("FIND NEXT WITHIN DEPT-EMP") == "0000 E2");
  CHECK(dml("FIND DB-KEY E1. FIND 2 JOB WITHIN EMP-WORK") == "0000 J2");
  CHECK(dml("FIND PRIOR WITHIN EMP-WORK") == "0000 N1");
  CHECK(dml("FIND DB-KEY D3. FIND FIRST WITHIN DEPT-EMP") == "0307 D3");
}

TEST_CASE_FIXTURE(Works, "D28 WITHIN an area runs in db-key order, and keeps currency at the end") {
  CHECK(dml("FIND NEXT WITHIN MAIN-AREA") == "0306");
  CHECK(dml.members("MAIN-AREA") == "D1 E1 J1 N1 J2 E2 E3 D2 E4 D3");
  CHECK(dml("FIND PRIOR DEPT WITHIN MAIN-AREA") == "0000 D2");
  CHECK(dml("FIND -2 EMP WITHIN MAIN-AREA") == "0000 E3");
}

TEST_CASE_FIXTURE(Works, "D29 OWNER follows current of set, not the last record read") {
  CHECK(dml("FIND OWNER WITHIN CLUB-EMP") == "0306");
  CHECK(dml("FIND DB-KEY E1. FIND DB-KEY E4. OBTAIN OWNER WITHIN CLUB-EMP") == "0000 C1");
  CHECK(dml("OBTAIN OWNER WITHIN EMP-NDX") == "0331");
}

TEST_CASE_FIXTURE(Works, "D30 CALC and DUPLICATE use the key in the bound record") {
  CHECK(dml.with("FIND DUPLICATE", "CLUB", "--GO") == "0306");
  dml.store("CLUB", "C2UP");
  dml.store("CLUB", "C3GO");
  CHECK(dml.with("FIND CALC", "CLUB", "--GO") == "0000 C1");
  CHECK(dml("FIND DUPLICATE CLUB") == "0000 C3");
  CHECK(dml("FIND DUPLICATE CLUB") == "0326");
  CHECK(dml.with("FIND DUPLICATE", "CLUB", "--UP") == "0332");
  CHECK(dml.with("FIND ANY", "CLUB", "--NO") == "0326");
  CHECK(dml("FIND CALC EMP") == "0331");
}

TEST_CASE_FIXTURE(Works, "D31 USING searches forward, from the owner or from current of set") {
  dml("FIND DB-KEY D1");
  dml.store("EMP", "E5BERT");
  CHECK(dml("FIND EMP WITHIN DEPT-EMP USING 'BERT'") == "0000 E1");
  CHECK(dml("FIND EMP WITHIN DEPT-EMP CURRENT USING 'BERT'") == "0000 E5");
  CHECK(dml("FIND EMP WITHIN DEPT-EMP CURRENT USING 'ANNE'") == "0326");
  CHECK(dml("FIND EMP WITHIN DEPT-EMP USING 'ANNE'") == "0000 E2");
  CHECK(dml("FIND DB-KEY C1. FIND EMP WITHIN CLUB-EMP USING 'E1'") == "0331");
}

TEST_CASE_FIXTURE(Works, "D32 GET copies current of run unit") {
  CHECK(dml("GET") == "0513");
  CHECK(dml("FIND DB-KEY E2. GET DEPT") == "0520");
  CHECK(dml.areas["EMP"] == "E4ANNE  ");
  CHECK(dml("GET") == "0000 E2");
  CHECK(dml.areas["EMP"] == "E2ANNE  ");
}

TEST_CASE_FIXTURE(Works, "D33 STORE needs its automatic and VIA sets, and joins only the first") {
  CHECK(dml.store("EMP", "E5") == "1225");
  CHECK(dml.reply.error_set == "DEPT-EMP");
  CHECK(dml.store("GUEST", "G1") == "1225");
  dml("FIND DB-KEY C1");
  CHECK(dml.store("GUEST", "G1") == "0000 G1");
  CHECK(dml("IF CLUB-GUEST MEMBER") == "1601");
  dml("FIND DB-KEY E4. ERASE EMP");
  CHECK(dml.store("EMP", "E5") == "0000 E5");
  CHECK(dml("FIND OWNER WITHIN DEPT-EMP") == "0000 D2");
  CHECK(dml.store("EMP", "E5") == "1205");
  CHECK(dml.store("DEPT", "D1") == "1205");
}

TEST_CASE_FIXTURE(Works, "D10 a counter outside its table gives minor 04") {
  CHECK(dml.store("MEMO", "M1\0\4"s) == "1204");
  CHECK(dml.store("MEMO", "M1\0\2ONETWO"s) == "0000 M1");
  CHECK(dml.with("MODIFY", "MEMO", "M1\xFF\xFF") == "0804");
  CHECK(dml("GET MEMO") == "0000 M1");
  CHECK(dml.areas["MEMO"] == "M1\0\2ONETWO   "s);
}

TEST_CASE_FIXTURE(Works, "D34 MODIFY moves a record only if its key changes") {
  CHECK(dml("MODIFY EMP") == "0813");
  CHECK(dml("FIND DB-KEY D1. MODIFY EMP") == "0820");
  dml("FIND DB-KEY E2");
  CHECK(dml.with("MODIFY", "EMP", "E1ANNE") == "0805");
  CHECK(dml.with("MODIFY", "EMP", "E2BERT") == "0000 E2");
  CHECK(dml.members("DEPT-EMP") == "E1 E2 E3");
  dml("FIND DB-KEY E1");
  CHECK(dml.with("MODIFY", "EMP", "E1BERTR9") == "0000 E1");
  CHECK(dml.members("DEPT-EMP") == "E1 E2 E3");
  CHECK(dml.with("MODIFY", "DEPT", "D7") == "0000 D1");
  CHECK(dml("FIND CALC DEPT") == "0000 D1");
  CHECK(dml.with("FIND CALC", "DEPT", "D1") == "0326");
}

TEST_CASE_FIXTURE(Works, "D35 each ERASE option takes its own members with it") {
  const auto left_after = [&](const std::string& option) {
    dml("FIND DB-KEY E2. DISCONNECT EMP FROM EMP-NDX. FIND DB-KEY D1");
    const std::string status = dml("ERASE DEPT " + option).substr(0, 4);
    const std::string left = dml.members("MAIN-AREA");
    dml("ROLLBACK CONTINUE");
    return status + " " + left;
  };
  CHECK(dml("ERASE DEPT") == "0213");
  CHECK(dml("FIND DB-KEY E1. ERASE DEPT") == "0220");
  CHECK(left_after("") == "0230 D1 E1 J1 N1 J2 E2 E3 D2 E4 D3");
  CHECK(left_after("PERMANENT") == "0000 E1 J1 N1 J2 E2 E3 D2 E4 D3");
  CHECK(left_after("SELECTIVE MEMBERS") == "0000 E1 J1 N1 J2 E3 D2 E4 D3");
  CHECK(left_after("ALL") == "0000 D2 E4 D3");
}

TEST_CASE("D35 types that own each other cannot be erased with their members") {
  TestDatabase db;
  db.define_ddl(R"(ADD SCHEMA LOOP. ADD AREA A.
    ADD RECORD HEN LOCATION MODE DIRECT. 02 HEN-ID PIC X(2).
    ADD RECORD EGG LOCATION MODE DIRECT. 02 EGG-ID PIC X(2).
    ADD SET LAYS ORDER FIRST MODE CHAIN OWNER HEN MEMBER EGG OPTIONAL MANUAL.
    ADD SET HOLDS ORDER FIRST MODE CHAIN OWNER EGG MEMBER HEN OPTIONAL MANUAL.
    VALIDATE. ADD SUBSCHEMA LOOPS OF SCHEMA LOOP. ADD AREA A.
    ADD RECORD HEN. ADD RECORD EGG. ADD SET LAYS. ADD SET HOLDS. GENERATE.)");
  Navigator dml(db.run_unit(), "LOOPS");
  dml("READY USAGE-MODE UPDATE");
  dml.store("HEN", "H1");
  CHECK(dml("ERASE HEN ALL") == "0231");
  CHECK(dml("ERASE HEN").starts_with("0000"));
}

TEST_CASE_FIXTURE(Works, "D36 CONNECT and DISCONNECT respect the membership options") {
  CHECK(dml("CONNECT EMP TO CLUB-EMP") == "0706");
  CHECK(dml("DISCONNECT EMP FROM CLUB-EMP") == "1106");
  CHECK(dml("FIND DB-KEY E2. CONNECT EMP TO CLUB-EMP") == "0706");
  CHECK(dml("DISCONNECT EMP FROM CLUB-EMP") == "1122");
  CHECK(dml("FIND DB-KEY E1. CONNECT EMP TO CLUB-EMP") == "0716");
  CHECK(dml("FIND DB-KEY J1. CONNECT JOB TO EMP-WORK") == "0714");
  CHECK(dml("DISCONNECT JOB FROM EMP-WORK") == "1115");
  dml("FIND DB-KEY C1");
  dml.store("GUEST", "G1");
  CHECK(dml("CONNECT GUEST TO CLUB-GUEST") == "0000 G1");
  CHECK(dml("DISCONNECT GUEST FROM CLUB-GUEST") == "1115");
  CHECK(dml("STORE GUEST. CONNECT GUEST TO CLUB-GUEST") == "0705");
}

TEST_CASE_FIXTURE(Works, "D37 ACCEPT gives -1 without currency, and the owner at the ends") {
  CHECK(dml("ACCEPT K FROM CURRENCY") == "0000 -");
  CHECK(dml("ACCEPT K FROM DEPT-EMP NEXT CURRENCY") == "0000 -");
  dml("FIND DB-KEY E3");
  CHECK(dml("ACCEPT K FROM DEPT-EMP PRIOR CURRENCY") == "0000 E1");
  CHECK(dml("ACCEPT K FROM DEPT-EMP NEXT CURRENCY") == "0000 D1");
  CHECK(dml("ACCEPT K FROM DEPT-EMP OWNER CURRENCY") == "0000 D1");
}

TEST_CASE_FIXTURE(Works, "D38 IF sets the same status with and without NOT") {
  CHECK(dml("IF DEPT-EMP IS EMPTY") == "1606");
  CHECK(dml("FIND DB-KEY D3. IF DEPT-EMP IS EMPTY") == "0000");
  CHECK(dml("IF DEPT-EMP IS NOT EMPTY") == "0000");
  CHECK(dml("IF CLUB-EMP MEMBER") == "1608");
  CHECK(dml("FIND DB-KEY E1. IF DEPT-EMP EMPTY") == "1601");
  CHECK(dml("IF NOT CLUB-EMP MEMBER") == "0000");
  CHECK(dml("FIND DB-KEY E2. IF CLUB-EMP MEMBER") == "1601");
}

TEST_CASE_FIXTURE(Works, "D39 RETURN reads the index, and fills the record's key fields") {
  CHECK(dml("RETURN K FROM EMP-NDX NEXT") == "1725 -");
  CHECK(dml("RETURN K FROM EMP-NDX FIRST CURRENCY") == "0000 E1");
  CHECK(dml.areas["EMP"] == "E1ANNE  ");
  CHECK(dml("RETURN K FROM EMP-NDX CURRENCY") == "0000 E1");
  CHECK(dml("RETURN K FROM EMP-NDX PRIOR") == "1707 -");
  CHECK(dml("RETURN K FROM EMP-NDX USING 'E3'") == "0000 E3");
  CHECK(dml("RETURN K FROM EMP-NDX USING 'E0'") == "1726 E1");
  CHECK(dml("RETURN K FROM EMP-NDX NEXT") == "0000 E2");
  CHECK(dml("RETURN K FROM EMP-NDX USING 'E9'") == "1726 -");
}

TEST_CASE_FIXTURE(Works,
                  "D40 ROLLBACK undoes all since the last commit, and ends unless CONTINUE") {
  dml.store("DEPT", "D5");
  dml("COMMIT");
  dml.store("DEPT", "D6");
  CHECK(dml("ROLLBACK CONTINUE. FIND CALC DEPT") == "0326");
  CHECK(dml("STORE DEPT. ROLLBACK. FIND CALC DEPT") == "0377");
  CHECK(dml("BIND RUN-UNIT. BIND DEPT. FIND LAST DEPT WITHIN MAIN-AREA") == "0000 D5");
  dml.store("DEPT", "D7");
  CHECK(dml("FINISH") == "0000");
  CHECK(db.vsamt({"dml", "--subschema", "WHOLE"}, "OBTAIN LAST DEPT WITHIN MAIN-AREA").out ==
        Containing{"DEPT-ID  D7"});
}

TEST_CASE_FIXTURE(Works, "D42 D43 a status is the verb's major code and the outcome's minor") {
  const std::pair<const char*, const char*> verbs[] = {
      {"FINISH", "0177"},           {"ERASE EMP", "0277"},
      {"FIND CURRENT", "0377"},     {"GET", "0577"},
      {"KEEP CURRENT", "0677"},     {"CONNECT EMP TO CLUB-EMP", "0777"},
      {"MODIFY EMP", "0877"},       {"READY", "0977"},
      {"STORE EMP", "1277"},        {"DISCONNECT EMP FROM CLUB-EMP", "1177"},
      {"BIND EMP", "1477"},         {"ACCEPT K FROM CURRENCY", "1577"},
      {"IF EMP-NDX EMPTY", "1677"}, {"RETURN K FROM EMP-NDX FIRST", "1777"},
      {"COMMIT", "1877"},           {"ROLLBACK", "1977"}};
  dml("FINISH");
  for (const auto& [statement, status] : verbs) CHECK(dml(statement).substr(0, 4) == status);
}

TEST_CASE_FIXTURE(Works,
                  "D44 names, restrictions, mode, binding and currency are checked in turn") {
  CHECK(dml("FIND FIRST JOB WITHIN DEPT-EMP") == "0308");
  Navigator limited(db.run_unit(), "LIMITED", Navigator::Binding::no_records);
  CHECK(limited("OBTAIN CURRENT DEPT") == "0310");
  CHECK(limited("OBTAIN CURRENT EMP") == "0301");
  CHECK(limited("READY. OBTAIN CURRENT EMP") == "0318");
  CHECK(limited("BIND EMP. OBTAIN CURRENT EMP") == "0306");
}

TEST_CASE_FIXTURE(Works, "D54 KEEP needs the currency that it names") {
  CHECK(dml("KEEP CURRENT") == "0613");
  CHECK(dml("FIND KEEP EXCLUSIVE DB-KEY D1. KEEP CURRENT EMP") == "0606");
  CHECK(dml("KEEP EXCLUSIVE CURRENT WITHIN DEPT-EMP") == "0000");
}

// The rows of the currency table.
struct Currency : Works {
  // Run unit | DEPT EMP | DEPT-EMP CLUB-EMP EMP-WORK EMP-NDX | the two areas.
  std::string all() {
    return dml.currents({""}) + " | " + dml.currents({"DEPT", "EMP"}) + " | " +
           dml.currents({"DEPT-EMP", "CLUB-EMP", "EMP-WORK", "EMP-NDX"}) + " | " +
           dml.currents({"MAIN-AREA", "SIDE-AREA"});
  }

  // Next, prior and owner.
  std::string around(const std::string& set) {
    return dml.currents({set + " NEXT", set + " PRIOR", set + " OWNER"});
  }
};

TEST_CASE_FIXTURE(Currency, "D24 D25 FIND: all, but for a set that the record is not in") {
  CHECK(all() == "- | - - | - - - - | - -");
  dml("FIND DB-KEY E1");
  CHECK(all() == "E1 | - E1 | E1 E1 E1 E1 | E1 -");
  dml("FIND DB-KEY E4");
  CHECK(all() == "E4 | - E4 | E4 E1 E4 E4 | E4 -");
}

TEST_CASE_FIXTURE(Currency, "D25 0307 in a user-owned set: the owner, in this set only") {
  dml("FIND DB-KEY J2. FIND DB-KEY D2. FIND NEXT WITHIN EMP-WORK");
  CHECK(all() == "E1 | D2 E1 | D2 - E1 - | E1 -");
}

TEST_CASE_FIXTURE(Currency, "D25 0307 in a system-owned index: only the set moves, to both ends") {
  dml("FIND DB-KEY E4. FIND NEXT WITHIN EMP-NDX");
  CHECK(all() == "E4 | - E4 | E4 - E4 - | E4 -");
  CHECK(around("EMP-NDX") == "E1 E4 -");
}

TEST_CASE_FIXTURE(Currency, "D25 0326 from USING: a gap at the key") {
  CHECK(dml("FIND DB-KEY E2. FIND EMP WITHIN DEPT-EMP USING 'BOB'") == "0326");
  CHECK(all() == "E2 | - E2 | - - E2 E2 | E2 -");
  CHECK(around("DEPT-EMP") == "E3 E1 D1");
}

TEST_CASE_FIXTURE(Currency, "D25 STORE: all, in owned and automatic sets") {
  dml("FIND DB-KEY C1. FIND DB-KEY D3");
  dml.store("EMP", "E5");
  CHECK(all() == "E5 | D3 E5 | E5 C1 E5 E5 | E5 C1");
}

TEST_CASE_FIXTURE(Currency, "D25 MODIFY and CONNECT: all") {
  dml("OBTAIN DB-KEY E1. FIND DB-KEY D2. FIND LAST WITHIN EMP-WORK. FIND NEXT WITHIN EMP-WORK");
  CHECK(dml("MODIFY EMP") == "0000 E1");
  CHECK(all() == "E1 | D2 E1 | E1 E1 E1 E1 | E1 -");
  dml("FIND DB-KEY E3. FIND DB-KEY D2. FIND DB-KEY C1. CONNECT EMP TO CLUB-EMP");
  CHECK(all() == "E3 | D2 E3 | E3 E3 E3 E3 | E3 C1");
}

TEST_CASE_FIXTURE(Currency, "D25 DISCONNECT: the record, and a gap in the set") {
  dml("FIND DB-KEY E1. FIND DB-KEY D2. DISCONNECT EMP FROM DEPT-EMP");
  CHECK(all() == "E1 | D2 E1 | - E1 E1 E1 | E1 -");
  CHECK(around("DEPT-EMP") == "E3 E2 D1");
}

TEST_CASE_FIXTURE(Currency, "D25 ERASE: positions are kept, and each erased type is null") {
  dml("FIND DB-KEY J1. FIND DB-KEY E1. ERASE EMP ALL");
  CHECK(dml.currents({"EMP", "JOB", "DEPT-EMP"}) == "- - -");
  CHECK(around("DEPT-EMP") == "E3 E2 D1");
  CHECK(dml("GET") == "0513");
  CHECK(dml("MODIFY EMP") == "0813");
  CHECK(dml("ERASE EMP") == "0213");
  CHECK(dml("FIND OWNER WITHIN CLUB-EMP") == "0000 C1");
  CHECK(dml("FIND NEXT WITHIN MAIN-AREA") == "0000 E2");
}

TEST_CASE_FIXTURE(Currency, "D25 RETURN: only the set") {
  dml("FIND DB-KEY E1. RETURN K FROM EMP-NDX LAST");
  CHECK(all() == "E1 | - E1 | E1 E1 E1 E4 | E1 -");
}

TEST_CASE_FIXTURE(Currency, "D25 GET, ACCEPT, IF, KEEP, COMMIT and a failure: no change") {
  dml("FIND DB-KEY E1. FIND DB-KEY D2");
  for (const char* statement :
       {"GET", "ACCEPT K FROM EMP-NDX NEXT CURRENCY", "IF EMP-WORK EMPTY", "KEEP CURRENT EMP",
        "COMMIT", "STORE DEPT", "ERASE DEPT", "FIND CALC EMP", "CONNECT EMP TO DEPT-EMP"}) {
    CAPTURE(statement);
    dml(statement);
    CHECK(all() == "D2 | D2 E1 | D2 E1 E1 E1 | D2 -");
  }
}

TEST_CASE_FIXTURE(Currency, "D25 COMMIT ALL, ROLLBACK and FINISH: null") {
  for (const char* statement :
       {"COMMIT ALL", "ROLLBACK CONTINUE", "ROLLBACK. BIND RUN-UNIT", "FINISH. BIND RUN-UNIT"}) {
    CAPTURE(statement);
    dml("FIND DB-KEY C1. FIND DB-KEY D1. FIND DB-KEY E1");
    CHECK(dml(statement) == "0000");
    CHECK(all() == "- | - - | - - - - | - -");
  }
}

}  // namespace
}  // namespace vsamt::test
