// The C interface, the control block, and the table of functions.

#include <set>

#include "tests/engine/navigator.h"
#include "translate/dml/functions.h"
#include "vsamt/dml.h"

namespace vsamt::test {
namespace {

struct CProgram : Works {
  CProgram() {
    dml("FINISH");
    db.make_current();
    REQUIRE(vsamt_dml_bind_run_unit(&ctrl, "whole") == VSAMT_DML_OK);
    REQUIRE(vsamt_dml_bind(&ctrl, "EMP", emp.data(), emp.size()) == VSAMT_DML_OK);
  }

  [[nodiscard]] Bytes block(std::size_t offset, std::size_t length) const {
    return Bytes(reinterpret_cast<const char*>(&ctrl), sizeof ctrl).substr(offset, length);
  }
  [[nodiscard]] vsamt_dbkey key(const char* label) const { return raw(dml.dbkeys.at(label)); }

  vsamt_dml_ctrl ctrl{};
  std::string emp = std::string(8, ' ');
};

TEST_CASE_FIXTURE(CProgram, "D45 D46 the control block keeps the last record through an error") {
  REQUIRE(vsamt_dml_find_dbkey(&ctrl, VSAMT_DML_OBTAIN, "EMP", key("E3")) == VSAMT_DML_OK);
  CHECK(vsamt_dml_store(&ctrl, "EMP", VSAMT_DML_NULL_DBKEY) == 1205);
  CHECK(block(8, 4) == "1205");
  CHECK(load_big_endian(block(12, 4)) == key("E3"));
  CHECK(block(16, 80) ==
        "EMP             MAIN-AREA       EMP-NDX         EMP             MAIN-AREA       ");
  CHECK(vsamt_dml_get(&ctrl, nullptr) == VSAMT_DML_OK);
  CHECK(block(48, 48) == std::string(48, ' '));
}

TEST_CASE_FIXTURE(CProgram, "the C interface reaches records in each of the six ways") {
  CHECK(vsamt_dml_ready(&ctrl, nullptr, VSAMT_DML_PROTECTED | VSAMT_DML_RETRIEVAL) == 0);
  CHECK(vsamt_dml_find_using(&ctrl, VSAMT_DML_OBTAIN | VSAMT_DML_KEEP, VSAMT_DML_FIRST, "EMP",
                             "EMP-NDX", "E1", 2) == 0);
  CHECK(emp == "E1BERT  ");
  CHECK(vsamt_dml_modify(&ctrl, "EMP") == 809);
  CHECK(vsamt_dml_find_nth(&ctrl, VSAMT_DML_OBTAIN, -1, "EMP", "DEPT-EMP") == 0);
  CHECK(emp == "E3CARL  ");
  CHECK(vsamt_dml_find_within(&ctrl, VSAMT_DML_FIND, VSAMT_DML_NEXT, nullptr, "MAIN-AREA") == 0);
  CHECK(vsamt_dml_dbkey(&ctrl) == key("D2"));
  CHECK(vsamt_dml_find_owner(&ctrl, VSAMT_DML_FIND, "CLUB-EMP") == 0);
  CHECK(vsamt_dml_find_current(&ctrl, VSAMT_DML_FIND, "DEPT") == 0);
  CHECK(vsamt_dml_dbkey(&ctrl) == key("D2"));
  char club[] = "--GO";
  CHECK(vsamt_dml_bind(&ctrl, "CLUB", club, 4) == 0);
  CHECK(vsamt_dml_find_calc(&ctrl, VSAMT_DML_OBTAIN, "CLUB") == 0);
  CHECK(Bytes(club) == "C1GO");
  CHECK(vsamt_dml_find_duplicate(&ctrl, VSAMT_DML_FIND, "CLUB") == VSAMT_DML_NOT_FOUND);
}

TEST_CASE_FIXTURE(CProgram, "the C interface asks, changes and ends") {
  vsamt_dbkey found = 0;
  char id[] = "??";
  CHECK(vsamt_dml_return_using(&ctrl, "EMP-NDX", "E0", 2, &found, id, 2) == 1726);
  CHECK(vsamt_dml_return(&ctrl, "EMP-NDX", VSAMT_DML_NEXT, &found, id, 2) == 0);
  CHECK(Bytes(id) == "E2");
  CHECK(vsamt_dml_find_dbkey(&ctrl, VSAMT_DML_FIND, nullptr, found) == 0);
  CHECK(vsamt_dml_keep(&ctrl, 1, "MAIN-AREA") == 0);
  CHECK(vsamt_dml_disconnect(&ctrl, "EMP", "DEPT-EMP") == 0);
  CHECK(vsamt_dml_if_member(&ctrl, "DEPT-EMP") == VSAMT_DML_FALSE);
  CHECK(vsamt_dml_connect(&ctrl, "EMP", "DEPT-EMP") == 0);
  CHECK(vsamt_dml_if_empty(&ctrl, "EMP-WORK") == VSAMT_DML_OK);
  CHECK(vsamt_dml_accept(&ctrl, "DEPT-EMP", VSAMT_DML_NEXT, &found) == 0);
  CHECK(found == key("E1"));
  CHECK(vsamt_dml_erase(&ctrl, "EMP", VSAMT_DML_ALL) == 0);
  CHECK(vsamt_dml_rollback(&ctrl, 1) == 0);
  CHECK(vsamt_dml_find_dbkey(&ctrl, VSAMT_DML_FIND, nullptr, key("E2")) == 0);
  CHECK(vsamt_dml_commit(&ctrl, 1) == 0);
  CHECK(vsamt_dml_accept(&ctrl, nullptr, VSAMT_DML_CURRENT, &found) == 0);
  CHECK(found == VSAMT_DML_NULL_DBKEY);
  CHECK(vsamt_dml_finish(&ctrl) == 0);
  CHECK(vsamt_dml_get(&ctrl, "EMP") == 577);
}

TEST_CASE_FIXTURE(CProgram, "D33 a DIRECT record's hint must lie in its area") {
  char memo[13] = "M1";
  REQUIRE(vsamt_dml_bind(&ctrl, "MEMO", memo, sizeof memo) == 0);
  CHECK(vsamt_dml_store(&ctrl, "MEMO", key("E1")) == 1202);
  CHECK(vsamt_dml_store(&ctrl, "MEMO", key("C1")) == 0);
}

TEST_CASE_FIXTURE(CProgram, "bad arguments from C give a status") {
  CHECK(vsamt_dml_get(nullptr, "EMP") == 531);
  CHECK(vsamt_dml_store(&ctrl, nullptr, 0) == 1231);
  CHECK(vsamt_dml_erase(&ctrl, "EMP", 9) == 231);
  CHECK(vsamt_dml_find_within(&ctrl, 0, 77, nullptr, "EMP-NDX") == 331);
  CHECK(vsamt_dml_find_current(&ctrl, 0, "NOTHING") == 308);
  CHECK(vsamt_dml_bind(&ctrl, "CLUB", emp.data(), 3) == 1418);
  CHECK(Bytes(vsamt_dml_status_text(1205)) == "duplicate key");
}

TEST_CASE("D48 each function has its own number, and the confirmed ones are IDMS's") {
  using schema::DmlVerb;
  for (const schema::DmlFunction& function : schema::dml_functions()) {
    CAPTURE(int{function.number});
    CHECK(schema::function_numbered(function.number, function.arguments.size()) == &function);
  }
  const auto number = [](const schema::DmlRequest& request) {
    return +function_for(request, false).number;
  };
  CHECK(number({.verb = DmlVerb::bind_run_unit}) == 59);
  CHECK(number({.verb = DmlVerb::bind_record, .record = "R"}) == 48);
  CHECK(number({.verb = DmlVerb::ready}) == 37);
  CHECK(number({.verb = DmlVerb::ready, .usage = {schema::Sharing::protect}}) == 39);
  CHECK(number({.verb = DmlVerb::ready, .area = "A", .usage = {.update = true}}) == 36);
  CHECK(number({.verb = DmlVerb::find_using, .record = "R", .set = "S"}) == 33);
  CHECK(number({.verb = DmlVerb::get}) == 43);
}

}  // namespace
}  // namespace vsamt::test
