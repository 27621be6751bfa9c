#include "schema/ddl/punch.h"
#include "tests/dictionary/bench.h"
#include "tests/support/check.h"

namespace vsamt::test {
namespace {

using namespace schema;
using Names = std::vector<std::string>;

struct Depot : Bench {
  Depot() { REQUIRE(ddl(fixture("depot.ddl")) == ""); }
  Schema schema() { return find_schema("DEPOT").value(); }
  Subschema subschema(std::string_view name = "DEPOTALL") { return find_subschema(name).value(); }
  Set set(std::string_view name) { return *find_named(current().sets, name); }
  Record record(std::string_view name) { return *find_named(current().records, name); }

 private:
  Schema& current() { return latest_ = schema(); }
  Schema latest_;
};

std::string one_record(const std::string& elements) {
  return "ADD SCHEMA S. ADD AREA A. ADD RECORD R LOCATION MODE DIRECT.\n" + elements +
         "\nVALIDATE.";
}

Layout layout_of(const std::string& elements) {
  Bench bench;
  REQUIRE(bench.ddl(one_record(elements)) == "");
  CHECK(bench.contents_after_round_trip() == bench.contents());
  return bench.find_schema("S")->records.at(0).layout;
}

TEST_CASE("D1 DDL compiles the same however the file was saved") {
  Depot clean;
  for (const auto& variant : variants_of(fixture("depot.ddl"))) {
    CAPTURE(variant.first);
    Bench bench;
    CHECK(bench.ddl(variant.second) == "");
    CHECK(bench.contents() == clean.contents());
  }
}

TEST_CASE("D1 a word that happens to fill columns 73-80 of free-form source is kept") {
  Bench bench;
  CHECK(bench.ddl("ADD SCHEMA" + std::string(62, ' ') + "PAY00001\n.\nVALIDATE.") == "");
  CHECK(bench.find_schema("PAY00001"));
}

TEST_CASE("D1 comments, spacing cards and separators count as blanks") {
  Bench bench;
  CHECK(
      bench.ddl("  * ADD SCHEMA NO.\nADD, SCHEMA; *+ isn't read.\nSKIP2\nNAME: S. -- ADD AREA B.\n"
                "EJECT\nADD AREA A.\nVALIDATE.") == "");
  CHECK(names_of(bench.find_schema("S")->areas) == Names{"A"});
  CHECK(bench.listing == Containing{"isn't read.\n\n\n     4  NAME"});
  CHECK(bench.listing == Containing{"\fvsamt DDL compiler   t.ddl   page 2\n\n     6  ADD AREA"});
}

TEST_CASE("D1 a quoted comment goes on over cards, and holds periods and comment marks") {
  Bench bench;
  CHECK(bench.ddl("ADD SCHEMA S COMMENTS 'It''s here. -- Yes\n-  'and here'.\nVALIDATE.") == "");
  CHECK(bench.find_schema("S")->inert == Names{"COMMENTS 'It''s here. -- Yes'\n-   'and here'"});
  CHECK(bench.contents_after_round_trip() == bench.contents());
}

TEST_CASE("D1 a quoted word is never a keyword, and punch quotes the names that need it") {
  Bench bench;
  CHECK(
      bench.ddl(
          "ADD SCHEMA 'NAME'. ADD AREA 'IS'. ADD RECORD 'SYSTEM' LOC MODE DIRECT. 02 'PIC' PIC X.\n"
          "ADD RECORD M LOC MODE DIRECT. 02 'DBKEY' PIC X. 02 'DESC' PIC X. 02 GET PIC X.\n"
          "ADD SET T ORDER SORTED MODE CHAIN OWNER 'SYSTEM' MEMBER M KEY ('DBKEY' 'DESC').\n"
          "VALIDATE. ADD SUBSCHEMA V OF SCHEMA 'NAME'. ADD AREA 'IS'.\n"
          "ADD RECORD M ELEMENTS 'DESC' GET GET IS NOT ALLOWED. GENERATE.") == "");
  const Set set = bench.find_schema("NAME")->sets.at(0);
  CHECK(set.owner == "SYSTEM");
  CHECK(set.members.at(0).key.parts.size() == 2);
  CHECK(bench.find_subschema("V")->records.at(0).elements == Names{"DESC", "GET"});
  CHECK(bench.contents_after_round_trip() == bench.contents());
}

TEST_CASE("D1 periods, commas and comment marks inside a picture belong to it") {
  const Layout layout =
      layout_of("02 A PIC ZZ,ZZ9.99. 02 B PIC ---9, USAGE DISPLAY. 02 C PIC **9.");
  CHECK(layout.elements.at(0).picture == "ZZ,ZZ9.99");
  CHECK(layout.length == 9 + 4 + 3);
}

TEST_CASE("D2 keywords may be cut to their capitals, and noise words left out") {
  Bench full;
  Bench brief;
  CHECK(full.ddl("ADD SCHEMA NAME IS X VERSION IS 96. ADD AREA NAME IS A ESTIMATED PAGES ARE 9.\n"
                 "ADD RECORD NAME IS R LOCATION MODE IS CALC USING K DUPLICATES ARE NOT ALLOWED\n"
                 "WITHIN AREA A. 02 K PICTURE IS X USAGE IS DISPLAY. VALIDATE.") == "");
  CHECK(brief.ddl("ADD SCH X V 96. ADD ARE A EST PAG IS 9. ADD REC R LOC MOD CAL USI K DUP NOT\n"
                  "WIT ARE A. 02 K PIC X DISPLAY. VAL. MOD SCH X V 96. VAL.") == "");
  CHECK(brief.contents() == full.contents());
}

TEST_CASE("D4 both key spellings mean the same, and clauses come in any order") {
  Depot depot;
  const std::string before = depot.contents();
  CHECK(depot.ddl(edited(fixture("depot.ddl"),
                         "ORDER IS SORTED\n    MODE IS INDEX OWNER IS SYSTEM\n    MEMBER IS PART\n"
                         "        KEY IS ( PART-MAKER ASCENDING ) DUPLICATES ARE LAST",
                         "OWNER SYSTEM MEMBER PART DUPLICATES LAST ASCENDING KEY IS PART-MAKER\n"
                         "AUTOMATIC MODE INDEX ORDER SORTED")) == "");
  CHECK(depot.contents() == before);
}

TEST_CASE("D12 each key field has its direction, and a key its sequence and duplicates rule") {
  Depot depot;
  CHECK(depot.ddl(
            "MOD SCHEMA DEPOT. MOD SET MAKER-NDX MEMBER PART OPT MAN\n"
            "DESC KEY (PART-PRICE PART-NAME ASC COLLATE IS IBM-037) DUP BY DBKEY NATURAL\n"
            "SUPPRESS WHEN ALL SPACES. MOD SET ISSUE-NDX MEMBER ISSUE KEY (DBKEY DESC). VAL.") ==
        "");
  const Member member = depot.set("MAKER-NDX").members.at(0);
  CHECK_FALSE(member.mandatory);
  CHECK_FALSE(member.automatic);
  CHECK(member.key.parts.at(0).descending);
  CHECK_FALSE(member.key.parts.at(1).descending);
  CHECK(member.key.parts.at(1).collation == "cp037");
  CHECK(byte_at(member.key.parts.at(1).weights, 'A') == 0xC1);
  CHECK(member.key.duplicates == Duplicates::by_dbkey);
  CHECK(member.key.natural);
  CHECK(member.key.suppress == ' ');
  CHECK(depot.set("ISSUE-NDX").members.at(0).key.dbkey_descending);
  CHECK(depot.contents_after_round_trip() == depot.contents());
}

TEST_CASE("D5 punch spells everything out, and gives derived facts as comments") {
  Depot depot;
  const std::string text = ddl::punch(depot.schema());
  CHECK(text ==
        Containing{"    ADD\n    RECORD NAME IS PART\n        RECORD ID IS 101\n"
                   "        LOCATION MODE IS VIA PART-NDX SET\n        WITHIN AREA DEPOT-AREA\n"
                   "*+      MEMBER OF SET PART-NDX\n*+      MEMBER OF SET MAKER-NDX\n"
                   "*+      OWNER OF SET PART-BIN\n        .\n"});
  CHECK(depot.contents_after_round_trip() == depot.contents());
}

TEST_CASE("D5 SHARE STRUCTURE takes a known record's elements, else the punched comments") {
  Depot depot;
  CHECK(
      depot.ddl(
          "ADD SCHEMA S. ADD AREA A.\n"
          "ADD RECORD P SHARE STRUCTURE OF RECORD PART VERSION 1 OF SCHEMA DEPOT LOC MOD DIRECT.\n"
          "ADD RECORD Q SHARE STRUCTURE OF RECORD P LOCATION MODE DIRECT.\n"
          "ADD RECORD R SHARE STRUCTURE OF RECORD R VERSION 7 LOCATION MODE DIRECT\n"
          "*+   OWNER OF SET X\n  .\n"
          "*+ 02 R-ONE\n*+  PICTURE IS X(3)\n*+  ELEMENT LENGTH IS 3\n*+  POSITION IS 1\n"
          "*+  ELEMENT NAME SYNONYM FOR LANGUAGE ASSEMBLER IS\n*+  RONE\n*+  .\n"
          "*+  88 R-NEW\n*+  USAGE IS CONDITION-NAME\n*+  VALUE IS ( 'NEW' )\n*+  .\n"
          "*+ 02 R-TWO PICTURE IS S9(4) USAGE IS COMP POSITION IS 4.\nVALIDATE.") == "");
  const Schema schema = *depot.find_schema("S");
  CHECK(schema.records.at(0).layout.length == 40);
  CHECK(schema.records.at(1).layout.length == 40);
  CHECK(schema.records.at(2).layout.length == 5);
  CHECK(find_element(schema.records.at(2).layout, "R-NEW")->value == "'NEW'");
}

TEST_CASE("D6 physical clauses and documentation are kept for punch") {
  Bench bench;
  CHECK(bench.ddl(
            "SIGNON USER X PASSWORD SECRET. SET OPTIONS FOR SESSION INPUT 1 THRU 72.\n"
            "ADD SCH S DESC 'Mine' MEMO DATE 01/02/03 PUB ACC ALL DERIVED FROM SCHEMA T V 2\n"
            "PREPARED BY ME PASSWORD SECRET INCLUDE CLASS IS PAY\n. ADD AREA A EST PAGES 5.\n"
            "ADD REC R LOC MOD VIA X DISP 2 WITHIN AREA A OFFSET 1 PAGES FOR 50 PERCENT\n"
            "MIN ROOT 8 MIN FRAG REC CALL IDMSCOMP BEF STORE CALL IDMSDCOM AFT GET. 02 K PIC X.\n"
            "ADD SET X ORDER SORTED MODE INDEX ID 3 BLOCK CONTAINS 9 DISP 4 OWNER SYSTEM\n"
            "WITHIN AREA A SUBAREA Z MEMBER R INDEX POS OMITTED KEY K UNCOMPRESSED. VAL.") == "");
  const std::string text = ddl::punch(*bench.find_schema("S"));
  for (const char* clause :
       {"DESCRIPTION IS 'Mine'", "MEMO DATE IS 01/02/03", "PUBLIC ACCESS IS ALLOWED FOR ALL",
        "DERIVED FROM SCHEMA NAME IS T VERSION IS 2", "PREPARED BY ME", "INCLUDE CLASS IS PAY",
        "ESTIMATED PAGES ARE 5", "DISPLACEMENT 2 PAGES", "OFFSET 1 PAGES FOR 50 PERCENT",
        "MINIMUM ROOT LENGTH IS 8 CHARACTERS", "MINIMUM FRAGMENT LENGTH IS RECORD LENGTH",
        "CALL IDMSCOMP BEFORE STORE", "CALL IDMSDCOM AFTER GET", "ID IS 3", "BLOCK CONTAINS 9 KEYS",
        "DISPLACEMENT IS 4 PAGES", "SUBAREA Z", "INDEX DBKEY POSITION IS OMITTED",
        "UNCOMPRESSED"}) {
    CHECK(text == Containing{clause});
  }
  CHECK_FALSE(text == Containing{"SECRET"});
  CHECK(bench.contents_after_round_trip() == bench.contents());
}

TEST_CASE("D7 the defaults are MANDATORY AUTOMATIC, the only area and no duplicates on DBKEY") {
  Depot depot;
  const Set set = depot.set("ISSUE-NDX");
  CHECK(set.members.at(0).mandatory);
  CHECK(set.members.at(0).automatic);
  CHECK(set.members.at(0).key.parts.empty());
  CHECK(set.members.at(0).key.duplicates == Duplicates::not_allowed);
  CHECK(set.area == "DEPOT-AREA");
  CHECK(depot.record("ISSUE").area == "DEPOT-AREA");
}

TEST_CASE("D8 automatic record ids start at 1001, and stay when the schema is added again") {
  Depot depot;
  CHECK(depot.record("ISSUE").id == 1001);
  CHECK(depot.record("BIN").id == 1002);
  CHECK(depot.ddl(edited(fixture("depot.ddl"), "ADD RECORD NAME IS ISSUE",
                         "ADD RECORD NEW LOC MOD DIRECT. 02 N PIC X. ADD RECORD NAME IS ISSUE")) ==
        "");
  CHECK(depot.record("BIN").id == 1002);
  CHECK(depot.record("NEW").id == 1003);
  CHECK(depot.ddl(edited(one_record("02 N PIC X."), "SCHEMA S",
                         "SCHEMA S ASSIGN RECORD IDS FROM 70")) == "");
  CHECK(depot.find_schema("S")->records.at(0).id == 70);
}

TEST_CASE("D9 elements have IBM COBOL's sizes, and REDEFINES adds no bytes") {
  const Layout layout = layout_of(
      "02 A PIC S9(3)V99 SIGN IS LEADING SEPARATE. 02 B PIC S9(4) COMP. 02 C PIC 9(5) COMP-4.\n"
      "02 D PIC 9(10) USAGE COMPUTATIONAL. 02 E PIC S9(6) COMP-3 VALUE -1. 02 F COMP-1. 02 G "
      "COMP-2.\n"
      "02 H. 03 I PIC XX OCCURS 3 INDEXED BY (I1 I2) JUST RIGHT. 02 J REDEFINES H PIC X(6).\n"
      "88 K VALUES ARE 'A' THRU 'C', SPACES, X'00'. 02 PIC 9 BLANK WHEN ZERO. 02 L POINTER.");
  std::vector<std::uint32_t> lengths;
  for (const Element& element : layout.elements) lengths.push_back(element.length);
  CHECK(lengths == std::vector<std::uint32_t>{6, 2, 4, 8, 4, 4, 8, 6, 6, 1, 4});
  CHECK(layout.length == 47);
  CHECK(find_element(layout, "K")->value == "'A' THRU 'C' SPACES X'00'");
}

TEST_CASE("D10 a table may depend on a binary counter ahead of it") {
  const Layout layout =
      layout_of("02 N PIC S9(4) COMP. 02 T PIC X(3) OCCURS 1 TO 5 DEPENDING ON N.");
  CHECK(layout.length == 17);
  CHECK(layout.min_length == 5);
}

TEST_CASE("D11 a record that calls ESVSPVLR keeps each occurrence's length") {
  Depot depot;
  CHECK_FALSE(depot.record("PART").keeps_length);
  CHECK(depot.ddl("MOD SCHEMA DEPOT. MOD RECORD PART MINIMUM ROOT LENGTH IS CONTROL LENGTH\n"
                  "MINIMUM FRAGMENT LENGTH IS 8 CHARACTERS CALL ESVSPVLR AFTER GET\n"
                  "CALL ESVSPVLR BEFORE STORE CALL ESVSPVLR BEFORE MODIFY. VALIDATE.") == "");
  CHECK(depot.record("PART").keeps_length);
  CHECK(depot.contents_after_round_trip() == depot.contents());
  CHECK(depot.ddl("MOD SCHEMA DEPOT. MOD RECORD PART EXCLUDE ALL CALLS. VALIDATE.") == "");
  CHECK_FALSE(depot.record("PART").keeps_length);
}

TEST_CASE("D16-D20 a subschema chooses elements, verbs and usage modes") {
  Depot depot;
  CHECK(depot.ddl("ADD SUBSCHEMA VIEW1 OF SCHEMA DEPOT USAGE IS DML AUTHORIZATION IS OFF.\n"
                  "ADD AREA DEPOT-AREA EXCLUSIVE UPDATE IS NOT ALLOWED RETRIEVAL IS ALLOWED\n"
                  "  DEFAULT USAGE MODE IS PROTECTED RETRIEVAL FORCE.\n"
                  "ADD RECORD PART ELEMENTS ARE PART-NAME PART-NO ERASE IS NOT ALLOWED.\n"
                  "ADD SET PART-NDX KEEP NOT ALLOWED FIND ALLOWED. VALIDATE. GENERATE.") == "");
  const Subschema view = depot.subschema("VIEW1");
  CHECK(view.areas.at(0).forbidden == std::vector<UsageMode>{{Sharing::exclusive, true}});
  CHECK(view.areas.at(0).default_mode == UsageMode{Sharing::protect, false});
  CHECK(view.areas.at(0).force);
  CHECK(view.records.at(0).forbidden == std::vector{Privilege::erase});
  CHECK(view.sets.at(0).forbidden == std::vector{Privilege::keep});
  const Layout shown = view_of(depot.record("PART"), view.records.at(0)).layout;
  CHECK(shown.length == 24);
  CHECK(find_element(shown, "PART-NO")->offset == 18);
  CHECK(depot.contents_after_round_trip() == depot.contents());

  CHECK(depot.ddl("MOD SUBSCHEMA VIEW1. MOD AREA DEPOT-AREA DEFAULT USAGE NULL.\n"
                  "MOD RECORD PART ELEMENTS ARE ALL ERASE IS ALLOWED. GENERATE.") == "");
  CHECK_FALSE(depot.subschema("VIEW1").areas.at(0).default_mode);
  CHECK(depot.subschema("VIEW1").records.at(0).elements.empty());
  CHECK(depot.subschema("VIEW1").records.at(0).forbidden.empty());
}

TEST_CASE("D59 a schema with a multi-member set and a bill of materials compiles and punches") {
  Bench bench;
  CHECK(bench.ddl(fixture("orchestra.ddl")) == "");
  const Schema schema = bench.find_schema("ORCHSCHM").value();
  CHECK(schema.version == 100);
  CHECK(schema.areas.size() == 3);
  CHECK(schema.records.size() == 13);
  CHECK(schema.sets.size() == 13);
  CHECK(find_named(schema.sets, "LOAN-EVENTS")->members.size() == 3);
  CHECK(find_named(schema.sets, "CHAIR-TITLE-NDX")->area == "HOUSE-AREA");
  CHECK(find_named(schema.records, "REPAIR")->layout.length == 90);
  CHECK(bench.contents_after_round_trip() == bench.contents());
}

TEST_CASE("MODIFY changes only the clauses that it gives, and new elements replace the old") {
  Depot depot;
  CHECK(
      depot.ddl(
          "MODIFY SCHEMA DEPOT NEW VERSION IS NEXT HIGHEST.\n"
          "MODIFY RECORD ISSUE. 02 ISSUE-DATE PIC 9(8). 02 ISSUE-QTY PIC 9(4). 02 CLERK PIC XXX.\n"
          "MODIFY SET PART-NDX BLOCK CONTAINS 9 KEYS. MODIFY SET MAKER-NDX ORDER IS LAST.\n"
          "MODIFY SET PART-BIN INCLUDE MEMBER ISSUE OPTIONAL MANUAL EXCLUDE MEMBER BIN. VAL.") ==
      "");
  CHECK(depot.schema().version == 2);
  CHECK(depot.record("ISSUE").layout.length == 15);
  CHECK(depot.record("ISSUE").via_set == "ISSUE-NDX");
  CHECK(depot.set("PART-NDX").inert == Names{"BLOCK CONTAINS 9 KEYS"});
  CHECK(depot.set("PART-NDX").members.at(0).key.parts.at(0).element == "PART-NO");
  CHECK(depot.set("MAKER-NDX").members.at(0).key.parts.empty());
  CHECK(depot.set("PART-BIN").members.size() == 1);
  CHECK(depot.set("PART-BIN").members.at(0).record == "ISSUE");
  CHECK(depot.contents_after_round_trip() == depot.contents());
}

TEST_CASE("DELETE takes a record's sets with it, from the schema and its subschemas") {
  Depot depot;
  CHECK(depot.ddl("MODIFY SCHEMA DEPOT. DELETE RECORD BIN. DELETE SET MAKER-NDX. VALIDATE.") == "");
  CHECK(names_of(depot.schema().sets) == Names{"PART-NDX", "ISSUE-NDX"});
  CHECK(names_of(depot.subschema().sets) == Names{"PART-NDX", "ISSUE-NDX"});
  CHECK(names_of(depot.subschema().records) == Names{"PART", "ISSUE"});

  CHECK(depot.ddl("MODIFY SUBSCHEMA DEPOTALL. DELETE RECORD ISSUE. GENERATE.") == "");
  CHECK(names_of(depot.subschema().sets) == Names{"PART-NDX"});

  CHECK(depot.ddl("DELETE SCHEMA DEPOT VERSION 1.") == "");
  CHECK(depot.contents() == "");
}

TEST_CASE("a set that is deleted and added again stays in the subschemas") {
  Depot depot;
  CHECK(depot.ddl(
            "MOD SCHEMA DEPOT. DELETE SET MAKER-NDX.\n"
            "ADD SET MAKER-NDX ORDER SORTED MODE INDEX OWNER SYSTEM MEMBER PART KEY PART-NAME.\n"
            "VALIDATE. REGENERATE AFFECTED SUBSCHEMAS.") == "");
  CHECK(depot.subschema().sets.size() == 5);
}

}  // namespace
}  // namespace vsamt::test
