#include <random>

#include "tests/dictionary/bench.h"
#include "tests/support/check.h"

namespace vsamt::test {
namespace {

struct Case {
  std::string text;
  std::string_view message;
};

// Each case gives exactly one message.
void check_each(const std::string& before, const std::vector<Case>& cases, const std::string& after,
                ConditionCode code = code_error) {
  Bench depot;
  REQUIRE(depot.ddl(fixture("depot.ddl")) == "");
  for (const Case& each : cases) {
    Bench bench = depot;
    const std::string messages = bench.ddl(before + "\n" + each.text + "\n" + after);
    CAPTURE(each.text);
    CAPTURE(messages);
    CHECK(messages == Containing{each.message});
    CHECK(bench.diagnostics.all().size() == 1);
    CHECK(bench.diagnostics.code() == code);
  }
}

void check_in_schema(const std::vector<Case>& cases, ConditionCode code = code_error) {
  check_each("MODIFY SCHEMA DEPOT.", cases, "VALIDATE.", code);
}

void check_elements(const std::vector<Case>& cases) {
  check_each("MODIFY SCHEMA DEPOT. ADD RECORD R LOCATION MODE DIRECT.", cases, "VALIDATE.");
}

TEST_CASE("a DDL error shows the file, line, column, caret and a likely spelling") {
  Bench bench;
  CHECK(
      bench.ddl(edited(fixture("depot.ddl"), "MEMBER IS ISSUE ", "MEMBER IS ISSEU ")) ==
      Containing{"t.ddl:28:15: error: record ISSEU, which ISSUE-NDX names, is not in this schema\n"
                 "      MEMBER IS ISSEU ASCENDING KEY IS DBKEY.\n"
                 "                ^\n"
                 "  did you mean ISSUE?\n"});
}

TEST_CASE("one run reports each DDL error once") {
  std::string text = edited(fixture("depot.ddl"), "X(12).", "X(12)");
  text = edited(text, "LOCATION MODE IS VIA BIN-NDX", "LOCATON MODE IS VIA BIN-NDX");
  text = edited(text, "OWNER IS PART", "OWNER IS PORT");
  Bench bench;
  bench.ddl(text);
  std::vector<std::size_t> lines;
  for (const Diagnostic& each : bench.diagnostics.all()) lines.push_back(each.place.line);
  CHECK(lines == std::vector<std::size_t>{7, 15, 33, 37});
  CHECK(bench.diagnostics.all().back().message == "there is no valid schema DEPOT");
}

TEST_CASE("D3 names and versions have limits") {
  check_in_schema({
      {"ADD SET DEPARTMENT-NAME-NDX ORDER LAST.", "it has 19 characters, and the most is 16"},
      {"ADD AREA 1A.", "does not start with a letter"},
      {"ADD AREA A-.", "ends in a hyphen"},
      {"ADD AREA 'A--B'.", "two hyphens in a row"},
      {"ADD AREA A_B.", "it holds '_'"},
      {"ADD AREA ''.", "it is empty"},
      {"ADD AREA.", "expected the area's name, but found a period"},
      {"ADD RECORD PART-NDX LOC MOD DIRECT. 02 A PIC X.", "all need different names"},
      {"ADD RECORD PART LOC MOD DIRECT. 02 A PIC X.", "use MODIFY"},
      {"MOD RECORD PART RECORD ID 10000.", "from 1 to 9999"},
  });
  check_each(
      "",
      {{"ADD SCHEMA NINELONGS.", "the most is 8"}, {"ADD SCHEMA S V 0.", "not a valid version"}},
      "VALIDATE.");
  check_elements({{"02 " + std::string(33, 'E') + " PIC X.", "the most is 32"},
                  {"02 1-2 PIC X.", "it has no letter"}});
}

TEST_CASE("D6 what has no counterpart here is refused by name") {
  check_in_schema({
      {"MOD RECORD PART LOCATION MODE IS VSAM.", "native VSAM"},
      {"MOD RECORD PART VSAM TYPE IS FIXED.", "native VSAM"},
      {"MOD SET PART-NDX MODE IS VSAM INDEX.", "native VSAM"},
      {"MOD RECORD PART CALL AUDIT BEFORE STORE.", "procedure AUDIT is not supported"},
      {"MOD AREA DEPOT-AREA CALL ESVSPVLR AFTER GET.", "procedure ESVSPVLR is not supported"},
      {"MOD RECORD PART CALL ESVSPVLR BEFORE GET.", "ESVSPVLR is not called BEFORE GET"},
      {"ADD LOGICAL RECORD LR1.", "logical records are not supported"},
      {"PUNCH SCHEMA DEPOT.", "vsamt schema punch"},
  });
}

TEST_CASE("D8 VALIDATE rejects a schema that does not hold together") {
  const std::string index = "ADD SET X ORDER SORTED MODE INDEX OWNER SYSTEM MEMBER ";
  const std::string record = "ADD RECORD R LOC MOD CALC USING ";
  check_in_schema({
      {"MOD SET PART-BIN MEMBER BIN KEY BIN-LABEL.", "has a KEY, but set PART-BIN is not sorted"},
      {"MOD RECORD BIN WITHIN AREA NONE.", "area NONE, which BIN names, is not in this schema"},
      {"MOD SET BIN-NDX OWNER SYSTEM WITHIN AREA NONE.", "area NONE"},
      {"MOD SET PART-BIN OWNER NONE.", "record NONE"},
      {"MOD RECORD BIN LOC MOD VIA NONE.", "set NONE"},
      {"MOD RECORD BIN LOC MOD VIA PART-NDX.", "is no member of it"},
      {index + "PART KEY PART-NAM.", "did you mean PART-NAME?"},
      {index + "PART KEY (PART-NO PART-NO).", "in this key twice"},
      {index + "PART.", "member PART of sorted set X has no KEY"},
      {index + "PART KEY PART-NO MEMBER BIN KEY BIN-LABEL.", "an index, which has one member type"},
      {index + "PART KEY DBKEY SUPPRESS ZEROS.", "SUPPRESS is only for"},
      {index + "PART KEY PART-NO SUPPRESS 'AB'.", "SUPPRESS needs one byte"},
      {index + "PART KEY PART-NO COLLATE KLINGON.", "KLINGON"},
      {index + "PART KEY PART-NO COLLATE.", "COLLATE needs a code page"},
      {index + "PART KEY PART-NO MEMBER PART.", "a member of this set already"},
      {"MOD SET PART-BIN MEMBER PART.", "both owner and member"},
      {"MOD SET PART-BIN OWNER SYSTEM.", "which SYSTEM cannot own"},
      {"MOD SET PART-BIN ORDER SORTED MEMBER BIN KEY DBKEY.", "cannot be sorted on DBKEY"},
      {"MOD SET PART-BIN EXCLUDE MEMBER BIN.", "has no member"},
      {"MOD SET PART-BIN EXCLUDE MEMBER ISSUE.", "ISSUE is not a member"},
      {"ADD SET X MODE CHAIN OWNER PART MEMBER BIN.", "has no ORDER clause"},
      {record + "K. 02 K PIC X(257).", "257 bytes, over the limit of 256"},
      {record + "K. 02 G OCCURS 2. 03 K PIC X.", "inside an OCCURS"},
      {record + "K. 02 G PIC X. 88 K VALUE 'Y'.", "is a condition"},
      {record + "K.", "record R has no elements"},
      {"ADD RECORD R. 02 K PIC X.", "has no LOCATION MODE"},
      {"ADD AREA B. ADD RECORD R LOC MOD DIRECT. 02 K PIC X.", "record R is in no area"},
      {"MOD RECORD BIN RECORD ID 101.", "records PART and BIN both have id 101"},
      {"ADD RECORD R SHARE STRUCTURE OF RECORD Z LOC MOD DIRECT.",
       "structure of record Z is not known"},
  });
}

TEST_CASE("D8 and D11 oversights that do no harm are warnings") {
  check_in_schema({{"MOD SET PART-BIN MODE CHAIN.", "is not LINKED TO PRIOR"},
                   {"MOD RECORD PART CALL ESVSPVLR AFTER GET.", "write all three calls"}},
                  code_warning);
  check_each("",
             {{"DELETE SCHEMA NONE VERSION 1.", "schema NONE is not in the dictionary"},
              {"DELETE SUBSCHEMA NONE OF SCHEMA DEPOT.", "subschema NONE is not in"}},
             "", code_warning);
}

TEST_CASE("D12 a key that would not sort by its values is a warning") {
  const auto sorted_on = [](const std::string& element) {
    return "ADD RECORD R LOCATION MODE DIRECT. 02 K " + element +
           ".\nADD SET S ORDER SORTED MODE INDEX OWNER SYSTEM MEMBER R KEY K NATURAL SEQUENCE.";
  };
  check_in_schema({{sorted_on("COMP-2"), "will not be in the order of its values"},
                   {sorted_on("PIC 9(4) COMP-5"), "will not be in the order of its values"}},
                  code_warning);
}

TEST_CASE("D9 and D10 elements follow their rules") {
  const std::string counter = "02 N PIC S9(4) COMP. ";
  check_elements({
      {"01 A PIC X.", "cannot have level 01"},
      {"66 A PIC X.", "cannot have level 66"},
      {"02 A PIC X. 02 A PIC X.", "element A is on line 2 already"},
      {"02 A PIC X. 88 B PIC X VALUE 'Y'.", "condition has no picture"},
      {"02 A PIC 9 COMP-1.", "takes no picture"},
      {"02 A PIC X. 02 B REDEFINES C PIC X.", "B redefines C"},
      {"02 A PIC.", "the picture is missing"},
      {"02 A PIC X USAGE TEXT.", "TEXT is not valid here"},
      {"02 A PIC X VALUE YES.", "expected a literal"},
      {"02 A PIC X VALUE 'YES.", "no closing quote"},
      {"02 A PIC X OCCURS 1 TO 2.", "DEPENDING"},
      {"02 A PIC X(32766).", "over the limit"},
      {"02 A PIC X. 02 B PIC X POSITION IS 5.", "B comes at position 2 here, not at 5"},
      {counter + "02 T PIC X OCCURS 3 DEPENDING N. 02 Z PIC X.", "does not end the record"},
      {counter + "02 T PIC X OCCURS 3 DEPENDING N. 02 U PIC X OCCURS 3 DEPENDING N.",
       "T has OCCURS DEPENDING ON already"},
      {"02 N PIC 99. 02 T PIC X OCCURS 3 DEPENDING N.", "the counter N is not binary"},
  });
}

TEST_CASE("D16 and D17 a subschema must fit its schema") {
  const std::string area = "ADD AREA DEPOT-AREA. ";
  const std::string schema =
      "MOD SCHEMA DEPOT. ADD RECORD R LOC MOD DIRECT. 02 G. 03 A PIC X. 88 Y VALUE 'Y'.\n"
      "02 N PIC S9(4) COMP. 02 T OCCURS 3 DEPENDING ON N. 03 E PIC X. VALIDATE.\n";
  check_each(
      schema + "ADD SUBSCHEMA V OF SCHEMA DEPOT.",
      {
          {"ADD RECORD PART. " + area, "record PART needs its area, DEPOT-AREA"},
          {area + "ADD RECORD BIN. ADD SET PART-BIN. ADD RECORD PART.", "needs its owner, PART"},
          {area + "ADD SET PART-NDX.", "has no member in this subschema"},
          {area + "ADD RECORD PARTS.", "did you mean PART?"},
          {area + area, "in this subschema already"},
          {"DELETE SET PART-NDX.", "is not in subschema V"},
          {"ADD AREA DEPOT-AREA UPDATE NOT ALLOWED DEFAULT USAGE UPDATE.", "is NOT ALLOWED"},
          {"ADD AREA DEPOT-AREA DEFAULT USAGE SHARED.", "expected RETRIEVAL or UPDATE"},
          {area + "ADD RECORD R ELEMENTS Q.", "Q is not an element of record R"},
          {area + "ADD RECORD R ELEMENTS Y.", "come with their group"},
          {area + "ADD RECORD R ELEMENTS G A.", "A shares bytes with G"},
          {area + "ADD RECORD R ELEMENTS N E.", "E is part of a table"},
          {area + "ADD RECORD R ELEMENTS N T G.", "must come last"},
          {area + "ADD RECORD R ELEMENTS (G T).", "T needs its counter, N"},
      },
      "GENERATE.");
}

TEST_CASE("statements out of place are errors") {
  check_each("",
             {
                 {"", "there is no DDL here"},
                 {"ADD SCHEMA S.", "does not end with VALIDATE"},
                 {"MOD SUBSCHEMA DEPOTALL. VALIDATE.", "does not end with GENERATE"},
                 {"ADD SCHEMA S. VALIDATE", "this statement has no period"},
                 {"ADD SCHEMA S. VALIDATE NOW.\n", "expected a period before NOW"},
                 {"VALIDATE.", "follows no schema"},
                 {"ADD SCHEMA S. VALIDATE. GENERATE.", "GENERATE follows no subschema"},
                 {"ADD RECORD R LOC MOD DIRECT. 02 A PIC X. ADD AREA A.", "belongs to no schema"},
                 {"ADD SCHEMA S. 02 A PIC X. VALIDATE.", "follows no record"},
                 {"ADD SCHEMA S. SET NAME IS X. VALIDATE.", "has no verb"},
                 {"ADD SHCEMA S.", "did you mean SCHEMA?"},
                 {"FMT NAME IS F.", "this is FMT source"},
                 {"MOD SCHEMA DEPO. DELETE SET X. VALIDATE.", "did you mean DEPOT?"},
                 {"MOD SCHEMA DEPOT VERSION 2. VALIDATE.", "is at version 1, not 2"},
                 {"MOD SCHEMA DEPOT. DELETE SET X. VALIDATE.", "set X is not in schema DEPOT"},
                 {"MOD SUBSCHEMA NONE. GENERATE.", "subschema NONE is not in the dictionary"},
                 {"ADD SUBSCHEMA V. GENERATE.", "names no schema"},
                 {"ADD SUBSCHEMA V OF SCHEMA NONE. ADD AREA A. GENERATE.", "no valid schema NONE"},
                 {"ADD SUBSCHEMA V OF SCHEMA DEPOT USAGE LR. GENERATE.", "logical records"},
                 {"ADD SCHEMA S. VAL. ADD SUBSCHEMA DEPOTALL OF SCHEMA S. GEN.",
                  "belongs to schema DEPOT"},
                 {"ADD SCHEMA S. ADD AREA A. VAL. ADD SUBSCHEMA V OF SCHEMA S. ADD AREA A. GEN.\n"
                  "ADD SCHEMA S. VAL. MOD SUBSCHEMA V. GEN.",
                  "area A is no longer in schema S"},
             },
             "");
}

TEST_CASE("damaged source is refused, or compiles to something that punches back") {
  std::mt19937 random(7);
  const auto damage = [&](std::string text) {
    const std::string piece = text.substr(random() % text.size(), random() % 20);
    return text.replace(random() % text.size(), random() % 12, piece);
  };
  for (int round = 0; round < 100; ++round) {
    Bench bench;
    const std::string ddl = damage(fixture("depot.ddl"));
    const std::string tables = damage(fixture("depot.fmt"));
    CAPTURE(ddl);
    CAPTURE(tables);
    bench.ddl(ddl);
    bench.fmt(tables);
    CHECK(bench.contents_after_round_trip() == bench.contents());
  }
}

}  // namespace
}  // namespace vsamt::test
