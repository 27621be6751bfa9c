// User exits and the FMT's ERASE options, on the records of Works.

#include <dlfcn.h>

#include <cstdlib>
#include <functional>
#include <optional>
#include <thread>
#include <utility>

#include "frontend/acb/rpl.h"
#include "tests/engine/navigator.h"
#include "vsamt/exit.h"

namespace vsamt::test {
namespace {

using namespace protocol;

constexpr std::string_view both_exits =
    "CALL RELAY BEFORE PROCESSING REQUEST. CALL RELAY AFTER PROCESSING REQUEST.";

struct ExitCall {
  vsamt_exit_block& block;
  vsamt_dml_ctrl* ctrl;
  char* record;

  [[nodiscard]] bool is(char type, const char* request) const {
    return block.exit_type == type && vsamt_exit_is(&block, request);
  }
};

// The file of EMP, whose exits run `routine`.
struct EmpFile : Works {
  static inline std::function<int(ExitCall)> routine;

  EmpFile() {
    REQUIRE(dml("FINISH") == "0000");
    setenv("COB_LIBRARY_PATH", build_path("tests/engine").c_str(), 1);
    void* const module = dlopen(build_path("tests/engine/RELAY.so").c_str(), RTLD_NOW);
    REQUIRE(module != nullptr);
    *static_cast<vsamt_exit**>(dlsym(
        module, "relay_target")) = [](vsamt_exit_block* block, vsamt_dml_ctrl* ctrl, void* record) {
      return vsamt_exit_is(block, "ENDREQ") ? 0
                                            : routine({*block, ctrl, static_cast<char*>(record)});
    };
  }

  AcbError open(std::string_view statements, OpenRequest request = {.output = true}) {
    db.define_fmt(
        "FMT NAME IS EMPS. FILE TYPE IS KSDS. KEY LENGTH IS 2. KEY POSITION IS 0.\n"
        "RECORD NAME IS EMP. SET NAME IS EMP-NDX.\n" +
        std::string(statements));
    const AcbError error = acb.open(
        "STAFF",
        {.kind = frontend::Dd::Kind::database, .file = {.fmt = "EMPS", .subschema = "WHOLE"}},
        request);
    if (error == AcbError::none) rpl.emplace(acb);
    return error;
  }

  // Twelve bytes: EMP, then the names of its first two jobs.
  void open_long(std::string_view length = "12") {
    REQUIRE(open(std::string(both_exits) + "\nVSAM RECORD LENGTH IS " + std::string(length) +
                 ".") == AcbError::none);
  }

  Feedback get(std::string_view key, Intent intent = Intent::no_update) {
    rpl->options = {.mode = Mode::direct, .intent = intent};
    rpl->key = key;
    return rpl->get(area);
  }

  Feedback put(std::string_view record) {
    rpl->options = {.mode = Mode::direct};
    return rpl->put(record);
  }

  [[nodiscard]] std::string got() const { return area.substr(0, rpl->record_length()); }

  // The records of MAIN-AREA that are committed, by the names that Works gave them.
  std::string committed() {
    frontend::RunUnit other([&] { return db.connect(); }, {});
    Navigator reader(other, "WHOLE");
    reader.dbkeys = dml.dbkeys;
    reader("READY");
    return reader.members("MAIN-AREA");
  }

  frontend::Acb acb{db.run_unit()};
  std::optional<frontend::Rpl> rpl;
  std::string area = std::string(20, '.');
};

constexpr std::string_view untouched = "D1 E1 J1 N1 J2 E2 E3 D2 E4 D3";

int gather_jobs(ExitCall call) {
  static char job[2];
  REQUIRE(vsamt_dml_bind(call.ctrl, "JOB", job, sizeof job) == 0);
  std::size_t length = 8;
  for (; vsamt_dml_find_within(call.ctrl, VSAMT_DML_OBTAIN, VSAMT_DML_NEXT, "JOB", "EMP-WORK") == 0;
       length += 2) {
    std::copy_n(job, 2, call.record + length);
  }
  vsamt_exit_set_length(&call.block, length);
  return 0;
}

// Gives a new EMP its department before the PUT, and its jobs after it.
int split_jobs(ExitCall call) {
  static char name[2];
  if (call.is('B', "PUT")) {
    std::copy_n("D3", 2, name);
    vsamt_dml_bind(call.ctrl, "DEPT", name, sizeof name);
    return vsamt_dml_find_calc(call.ctrl, VSAMT_DML_FIND, "DEPT");
  }
  for (const int offset : {8, 10}) {
    if (!call.is('A', "PUT")) break;
    if (call.record[offset] == '!') return 4;
    vsamt_dml_bind(call.ctrl, "JOB", call.record + offset, 2);
    REQUIRE(vsamt_dml_store(call.ctrl, "JOB", VSAMT_DML_NULL_DBKEY) == 0);
  }
  return call.is('A', "GET") ? gather_jobs(call) : 0;
}

TEST_CASE_FIXTURE(EmpFile, "the parts that an exit gathers are locked for as long as the record") {
  if (in_local_mode()) {
    db.run_unit().exchange_channel(nullptr);
    db.start_central_version();
  }
  routine = [](ExitCall call) { return call.is('A', "GET") ? gather_jobs(call) : 0; };
  open_long();
  db.settings.wait_seconds = 0;
  const auto change_first_job = [&] {
    frontend::RunUnit other([&] { return db.connect(); }, {});
    Navigator rival(other, "WHOLE");
    rival.dbkeys = dml.dbkeys;
    REQUIRE(rival("OBTAIN DB-KEY J1") == "0000 J1");
    return rival("MODIFY JOB").substr(0, 4);
  };
  REQUIRE(get("E1") == Feedback::ok);
  CHECK(change_first_job() == "0000");
  REQUIRE(get("E1", Intent::update) == Feedback::ok);
  CHECK(change_first_job() == "0866");
  SUBCASE("until the next GET") { REQUIRE(get("E2", Intent::update) == Feedback::ok); }
  SUBCASE("until the update") { REQUIRE(rpl->put(got()) == Feedback::ok); }
  SUBCASE("until ENDREQ") { REQUIRE(rpl->endreq() == Feedback::ok); }
  SUBCASE("until CLOSE TYPE=T") { REQUIRE(acb.close_temporarily() == AcbError::none); }
  CHECK(change_first_job() == "0000");
}

TEST_CASE("D41 T17 each ERASE option of an FMT has the effect of its DML") {
  const struct {
    const char* option;
    Feedback feedback;
    std::string_view left;
  } cases[] = {
      {"ERASE ALL", Feedback::ok, "D1 E2 E3 D2 E4 D3"},
      {"ERASE PERMANENT", Feedback::ok, "D1 E2 E3 D2 E4 D3"},
      {"ERASE SELECTIVE", Feedback::ok, "D1 E2 E3 D2 E4 D3"},
      {"ERASE RECORD", Feedback::schema_fault, untouched},
      {"DISCONNECT", Feedback::ok, untouched},
  };
  for (const auto& each : cases) {
    CAPTURE(each.option);
    EmpFile file;
    REQUIRE(file.open(std::string("ERASE OPTION IS ") + each.option + ".") == AcbError::none);
    REQUIRE(file.get("E1", Intent::update) == Feedback::ok);
    CHECK(file.rpl->erase() == each.feedback);
    CHECK(file.get("E1") == (each.feedback == Feedback::ok ? Feedback::not_found : Feedback::ok));
    CHECK(file.acb.close() == AcbError::none);
    CHECK(file.committed() == each.left);
  }
}

TEST_CASE("D41 ALL, PERMANENT and SELECTIVE differ in the optional members that they erase") {
  const std::pair<const char*, const char*> cases[] = {{"ALL", "D2 E4 D3"},
                                                       {"PERMANENT", "E1 J1 N1 J2 E2 E3 D2 E4 D3"},
                                                       {"SELECTIVE", "E1 J1 N1 J2 E3 D2 E4 D3"}};
  for (const auto& each : cases) {
    EmpFile file;
    file.db.define_ddl(
        "MODIFY SCHEMA WORKS. ADD SET DEPT-NDX ORDER SORTED MODE INDEX\n"
        "OWNER SYSTEM MEMBER DEPT KEY DEPT-ID DUPLICATES NOT ALLOWED. VALIDATE.\n"
        "MODIFY SUBSCHEMA WHOLE. ADD SET DEPT-NDX. GENERATE.");
    REQUIRE(file.dml("BIND RUN-UNIT. FIND DB-KEY E2. DISCONNECT EMP FROM EMP-NDX. FINISH") ==
            "0000");
    file.db.define_fmt(
        std::string("FMT NAME IS DEPTS. FILE TYPE IS KSDS. KEY LENGTH IS 2. KEY POSITION IS 0.\n"
                    "RECORD NAME IS DEPT. SET NAME IS DEPT-NDX.\nERASE OPTION IS ERASE ") +
        each.first + ".");
    REQUIRE(file.acb.open("DEPTS", {.kind = frontend::Dd::Kind::database, .file = {.fmt = "DEPTS"}},
                          {.output = true}) == AcbError::none);
    file.rpl.emplace(file.acb);
    REQUIRE(file.get("D1", Intent::update) == Feedback::ok);
    CHECK(file.rpl->erase() == Feedback::ok);
    CHECK(file.acb.close() == AcbError::none);
    CHECK(file.committed() == each.second);
  }
}

TEST_CASE_FIXTURE(EmpFile, "D52 the exit block describes the file and the request") {
  std::vector<std::string> seen;
  routine = [&](ExitCall call) {
    const Bytes block(reinterpret_cast<const char*>(&call.block), sizeof call.block);
    CHECK(block.substr(0, 4) == "EXB ");
    CHECK(block.substr(36, 10) == Bytes("\0\2\0\x0C\0\x0C\0\2\0\0", 10));
    CHECK(block.substr(46, 48) == "EMPS    STAFF   EMP             EMP-NDX         ");
    CHECK(Bytes(call.ctrl->error_status, 4) == "0000");
    CHECK(Bytes(static_cast<char*>(call.block.argument), 2) == "E2");
    CHECK(call.block.record == call.record);
    std::string flags(block.substr(100, 31));
    std::replace_if(
        flags.begin(), flags.end(), [](char c) { return c <= ' '; }, '.');
    seen.push_back(flags + Buffer(call.record, 12));
    return 0;
  };
  open_long();
  CHECK(get("E2", Intent::update) == Feedback::ok);
  CHECK(rpl->erase() == Feedback::ok);
  CHECK(seen == std::vector<std::string>{"GET...X.......X...X...X....X..B            ",
                                         "GET...X.......X...X...X....X..AE2ANNE      ",
                                         "ERASE.X.......X...X...X....X..BE2ANNE      ",
                                         "ERASE.X.......X...X...X....X..AE2ANNE      "});
}

TEST_CASE_FIXTURE(EmpFile,
                  "D52 exits split and assemble a record, and cannot move the file's position") {
  routine = split_jobs;
  open_long();
  CHECK(put("E5DORA  J8J9") == Feedback::ok);
  CHECK(put("E5DORA  J6J7") == Feedback::duplicate_key);
  CHECK(put("E6SHORT") == Feedback::bad_record_length);
  routine = [](ExitCall call) {
    if (call.is('A', "GET")) gather_jobs(call);
    return vsamt_dml_find_within(call.ctrl, VSAMT_DML_FIND, VSAMT_DML_LAST, nullptr, "EMP-NDX");
  };
  REQUIRE(get("E1", Intent::note_position) == Feedback::ok);
  std::string all = got();
  for (rpl->options = {}; rpl->get(area) == Feedback::ok;) all += "|" + got();
  CHECK(all == "E1BERT  J1J2|E2ANNE      |E3CARL      |E4ANNE      |E5DORA  J8J9");
  CHECK(acb.close() == AcbError::none);
  CHECK(committed() == std::string(untouched) + " ? ? ?");
}

TEST_CASE_FIXTURE(EmpFile,
                  "V31 an exit sets a variable record's length, and a small area can try again") {
  routine = split_jobs;
  open_long("VARIABLE 12");
  CHECK(rpl->get(std::span(area).first(10)) == Feedback::area_too_small);
  CHECK(rpl->record_length() == 12);
  CHECK(rpl->get(area) == Feedback::ok);
  CHECK(got() == "E1BERT  J1J2");
  CHECK(rpl->get(area) == Feedback::ok);
  CHECK(got() == "E2ANNE  ");
}

TEST_CASE_FIXTURE(EmpFile, "an exit that only turns the length switch on delivers all it built") {
  routine = [](ExitCall call) {
    const vsamt_half untouched_length = call.block.record_length;
    const int code = split_jobs(call);
    call.block.record_length = untouched_length;
    return code;
  };
  open_long("VARIABLE 14");
  REQUIRE(put("E5DORA  J8J ") == Feedback::ok);
  CHECK(get("E5") == Feedback::ok);
  CHECK(got() == "E5DORA  J8J   ");
  CHECK(get("E2") == Feedback::ok);
  CHECK(got() == "E2ANNE  ");
}

TEST_CASE("an owner with an OCCURS count and its members make one record, as in the guide") {
  TestDatabase db;
  db.define_ddl(R"(ADD SCHEMA COVER. ADD AREA A.
ADD RECORD POLICY LOCATION MODE IS CALC USING POLICY-KEY
  DUPLICATES NOT ALLOWED.
  02 POLICY-KEY PIC X(4).
  02 RISK-COUNT PIC S9(4) COMP.
  02 RISKS PIC X(3) OCCURS 0 TO 4 TIMES DEPENDING ON RISK-COUNT.
ADD RECORD RISK LOCATION MODE IS VIA POLICY-RISK SET.
  02 RISK-NAME PIC X(3).
ADD SET NDX ORDER SORTED MODE INDEX OWNER SYSTEM MEMBER POLICY
  KEY POLICY-KEY DUPLICATES NOT ALLOWED.
ADD SET POLICY-RISK ORDER LAST MODE CHAIN OWNER POLICY MEMBER RISK.
VALIDATE.
ADD SUBSCHEMA SS OF SCHEMA COVER.
ADD AREA A DEFAULT USAGE MODE IS SHARED UPDATE.
ADD RECORD POLICY. ADD RECORD RISK. ADD SET NDX. ADD SET POLICY-RISK.
GENERATE.)");
  db.define_fmt(
      "FMT NAME IS POLICIES. FILE TYPE IS KSDS. KEY LENGTH IS 4.\nKEY POSITION IS 0.\n"
      "VSAM RECORD LENGTH IS VARIABLE 18.\nRECORD NAME IS POLICY. SET NAME IS NDX.\n" +
      std::string(both_exits));
  const EmpFile loads_the_relay;
  // The last byte of the key tells the number of members.
  EmpFile::routine = [](ExitCall call) {
    static char own[18];
    if (call.is('B', "PUT")) std::fill_n(call.record + 4, 2, '\0');
    if (call.is('B', "ERASE")) {
      std::copy_n(call.record, 6, own);
      CHECK(vsamt_dml_bind(call.ctrl, "POLICY", own, sizeof own) == 0);
      CHECK(vsamt_dml_find_calc(call.ctrl, VSAMT_DML_OBTAIN, "POLICY") == 0);
      CHECK(vsamt_dml_erase(call.ctrl, "POLICY", VSAMT_DML_ALL) == 0);
      call.block.return_immediately = VSAMT_EXIT_ON;
    }
    if (call.block.exit_type == 'B') return 0;
    if (call.is('A', "GET")) std::fill_n(call.record + 6, 12, ' ');
    for (int index = 0; index < call.record[3] - '0'; ++index) {
      vsamt_dml_bind(call.ctrl, "RISK", call.record + 6 + 3 * index, 3);
      CHECK((call.is('A', "PUT")
                 ? vsamt_dml_store(call.ctrl, "RISK", VSAMT_DML_NULL_DBKEY)
                 : vsamt_dml_find_within(call.ctrl, VSAMT_DML_OBTAIN, VSAMT_DML_NEXT, "RISK",
                                         "POLICY-RISK")) == 0);
    }
    if (call.is('A', "GET")) call.block.set_record_length = VSAMT_EXIT_ON;
    return 0;
  };
  frontend::Acb acb(db.run_unit());
  const frontend::Dd dd{.kind = frontend::Dd::Kind::database, .file = {.fmt = "POLICIES"}};
  REQUIRE(acb.open("POLICIES", dd, {.output = true, .skip_load_mode = true}) == AcbError::none);
  frontend::Rpl rpl(acb);
  const auto record = [](const char* key, char count, const char* risks) {
    return std::string(key) + '\0' + count + risks;
  };
  rpl.options = {.mode = Mode::direct};
  CHECK(rpl.put(record("P104", 4, "CARDOGGEMHUT")) == Feedback::ok);
  CHECK(rpl.put(record("P203", 3, "ARTBOXOX ")) == Feedback::ok);

  std::string area(18, '.');
  rpl.options.intent = Intent::update;
  rpl.key = "P203";
  CHECK(rpl.get(area) == Feedback::ok);
  CHECK(area.substr(0, rpl.record_length()) == record("P203", 0, "ARTBOXOX "));
  rpl.key = "P104";
  CHECK(rpl.get(area) == Feedback::ok);
  CHECK(area == record("P104", 0, "CARDOGGEMHUT"));
  CHECK(rpl.erase() == Feedback::ok);
  CHECK(rpl.get(area) == Feedback::not_found);
  CHECK(acb.close() == AcbError::none);
}

TEST_CASE_FIXTURE(EmpFile, "a deadlock or a time-out in an exit's DML gives 8/20") {
  if (in_local_mode()) {
    db.run_unit().exchange_channel(nullptr);
    db.start_central_version();
  }
  bool deadlocks = false;
  SUBCASE("a deadlock") { deadlocks = true; }
  SUBCASE("a time-out") { db.settings.wait_seconds = 0; }
  db.run_unit().exchange_channel(nullptr);
  open_long();
  db.run_unit().commit();

  // The rival begins first, so it is not the one that gives way.
  frontend::RunUnit other([&] { return db.connect(); }, {});
  Navigator rival(other, "WHOLE");
  rival.dbkeys = dml.dbkeys;
  REQUIRE(rival("OBTAIN DB-KEY J1. MODIFY JOB").starts_with("0000"));
  std::string status;
  routine = [&](ExitCall call) {
    if (!call.is('A', "GET")) return 0;
    std::thread waiter([&] {
      if (deadlocks) rival("OBTAIN DB-KEY E1. MODIFY EMP");
    });
    vsamt_dml_find_within(call.ctrl, VSAMT_DML_FIND, VSAMT_DML_NEXT, "JOB", "EMP-WORK");
    status.assign(call.ctrl->error_status, 4);
    waiter.join();
    status.copy(reinterpret_cast<char*>(call.block.feedback), 4);
    call.block.set_feedback = deadlocks ? VSAMT_EXIT_ON : ' ';
    return 0;
  };
  CHECK(get("E1", Intent::update) == Feedback::held);
  CHECK(status == (deadlocks ? "0329" : "0366"));

  rival("ROLLBACK");
  db.run_unit().rollback();
  deadlocks = false;
  CHECK(get("E1", Intent::update) == Feedback::ok);
}

TEST_CASE_FIXTURE(EmpFile, "an exit's MODIFY of a part that has changed since its GET gives 8/20") {
  routine = [](ExitCall call) {
    static char job[2];
    if (call.block.exit_type == 'B') return 0;
    vsamt_dml_bind(call.ctrl, "JOB", job, sizeof job);
    vsamt_dml_find_within(call.ctrl, call.is('A', "GET") ? VSAMT_DML_OBTAIN : VSAMT_DML_FIND,
                          VSAMT_DML_FIRST, "JOB", "EMP-WORK");
    return call.is('A', "PUT") ? vsamt_dml_modify(call.ctrl, "JOB") : 0;
  };
  open_long();
  REQUIRE(get("E1") == Feedback::ok);
  db.run_unit().finish();
  {
    frontend::RunUnit other([&] { return db.connect(); }, {});
    Navigator rival(other, "WHOLE");
    rival.dbkeys = dml.dbkeys;
    REQUIRE(rival("OBTAIN DB-KEY J1") == "0000 J1");
    REQUIRE(rival.with("MODIFY", "JOB", "JX").starts_with("0000"));
    REQUIRE(rival("FINISH") == "0000");
  }
  const auto with_parts = std::exchange(routine, [](ExitCall) { return 0; });
  REQUIRE(get("E1", Intent::update) == Feedback::ok);
  routine = with_parts;
  CHECK(rpl->put(got()) == Feedback::held);
}

TEST_CASE_FIXTURE(EmpFile,
                  "a BEFORE exit changes the argument, skips to AFTER, or takes the request over") {
  routine = [](ExitCall call) {
    char* const key = static_cast<char*>(call.block.argument);
    if (call.block.exit_type == 'A') return std::copy_n("DONE", 4, call.record + 8), 0;
    if (key[0] == 'X') key[0] = 'E', call.block.set_argument = VSAMT_EXIT_ON;
    if (key[0] == 'S') call.block.skip_to_after = VSAMT_EXIT_ON;
    if (key[0] == 'R') call.block.return_immediately = VSAMT_EXIT_ON;
    if (key[1] == '4') vsamt_exit_set_feedback(&call.block, 8, 16);
    if (key[0] != 'E') std::copy_n("MINE", 4, call.record);
    return 0;
  };
  open_long();
  CHECK(get("X3") == Feedback::ok);
  CHECK(got() == "E3CARL  DONE");
  CHECK(get("S1") == Feedback::ok);
  CHECK(got() == "MINE    DONE");
  CHECK(get("R1") == Feedback::ok);
  CHECK(got() == "MINE        ");
  CHECK(get("E4") == Feedback::not_found);
  CHECK(rpl->erase() == Feedback::no_hold);
}

TEST_CASE_FIXTURE(EmpFile,
                  "T22 an exit that fails gives 12/4, and loses nothing if nothing had changed") {
  open_long();
  routine = [](ExitCall) { return 16; };
  CHECK(get("E1") == Feedback::request_failed);
  CHECK(rpl->message() == "BEFORE exit RELAY of FMT EMPS ended with return code 16");

  routine = [](ExitCall call) {
    vsamt_dml_finish(call.ctrl);
    std::copy_n(call.ctrl->error_status, 4, call.block.feedback);
    call.block.set_feedback = VSAMT_EXIT_ON;
    return 0;
  };
  CHECK(put("E5DORA  J8J9") == Feedback::request_failed);
  CHECK(rpl->message() == Containing{"set the feedback '0110'"});

  routine = [](ExitCall call) { return vsamt_exit_set_length(&call.block, 13), 0; };
  CHECK(get("E1") == Feedback::request_failed);
  routine = [&](ExitCall) {
    return frontend::Rpl(acb).get(area) == Feedback::request_failed ? 0 : 1;
  };
  CHECK(get("E1") == Feedback::ok);
  CHECK(acb.close() == AcbError::none);
}

TEST_CASE_FIXTURE(EmpFile, "half a record cannot be committed") {
  routine = split_jobs;
  open_long();
  SUBCASE("at CLOSE") {
    CHECK(put("E5DORA  J8!!") == Feedback::request_failed);
    CHECK(acb.close() == AcbError::io_error);
    CHECK(acb.message() == Containing{"AFTER exit RELAY of FMT EMPS ended with return code 4"});
    CHECK(db.run_unit().lost_work());
  }
  SUBCASE("from inside the exit") {
    routine = [&](ExitCall call) {
      if (call.is('A', "PUT"))
        CHECK(error_of([&] { db.run_unit().commit(); }) == Containing{"rolled back"});
      return call.is('B', "PUT") ? split_jobs(call) : 0;
    };
    CHECK(put("E5DORA  J8J9") == Feedback::request_failed);
    CHECK(acb.close() == AcbError::io_error);
  }
  SUBCASE("but ROLLBACK makes a clean start") {
    CHECK(put("E5DORA  J8!!") == Feedback::request_failed);
    db.run_unit().rollback();
    CHECK(acb.close() == AcbError::none);
  }
  CHECK(committed() == untouched);
}

TEST_CASE_FIXTURE(EmpFile, "an exit does not run for a PUT on a file that is open for input") {
  routine = [](ExitCall) { return 1; };
  REQUIRE(open(both_exits, {}) == AcbError::none);
  CHECK(put("E5DORA  ") == Feedback::access_not_opened);
}

TEST_CASE_FIXTURE(EmpFile,
                  "T11 a missing exit fails OPEN with 148, before a reset can empty the file") {
  for (const bool reset : {false, true}) {
    CHECK(open("FILE IS REUSABLE. CALL ABSENT AFTER PROCESSING REQUEST.",
               {.output = reset, .reset = reset}) == AcbError::not_defined);
    CHECK(acb.message() == Containing{"exit ABSENT was not found"});
    CHECK(committed() == untouched);
  }
}

TEST_CASE_FIXTURE(EmpFile,
                  "D53 DML and VSAM verbs share one run unit, its currency and its commit") {
  routine = [](ExitCall call) { return call.is('A', "GET") ? gather_jobs(call) : 0; };
  open_long();
  REQUIRE(dml("BIND RUN-UNIT. BIND JOB") == "0000");
  REQUIRE(get("E4") == Feedback::ok);
  CHECK(dml.store("JOB", "J7") == "0000 J7");
  CHECK(committed() == untouched);
  CHECK(dml("FINISH") == "0000");
  CHECK(committed() == std::string(untouched) + " J7");
  CHECK(get("E4") == Feedback::ok);
  CHECK(got() == "E4ANNE  J7  ");

  REQUIRE(dml("BIND RUN-UNIT. FIND DB-KEY J7. ERASE JOB").starts_with("0000"));
  CHECK(acb.close() == AcbError::none);
  CHECK(dml("ROLLBACK") == "0000");
  CHECK(committed() == std::string(untouched) + " J7");
}

TEST_CASE("the orders example prints the same invoices before and after the split") {
  const Outcome outcome =
      Workspace().run({source_path("examples/orders/walkthrough"), build_path("vsamt")});
  CHECK_MESSAGE(outcome.code == 0, outcome.out, outcome.err);
  CHECK(outcome.out == Containing{"  004 TROWEL     25.00\n100020 CITY PARKS\n"});
  CHECK(outcome.out == Containing{"100025 MILL FARM\n  001 SPADE      24.50\n100040"});
  CHECK(outcome.out == Containing{"The two reports are the same."});
  CHECK(outcome.out == Containing{"./BUYERS\nHOSE     002 CITY PARKS\nRAKE     006 CITY PARKS\n"});
}

}  // namespace
}  // namespace vsamt::test
