// GnuCOBOL is the peer: its programs must see each field where, and as, we do.

#include "schema/record/record_plan.h"
#include "tests/schema/copybooks.h"
#include "tests/schema/random_copybook.h"
#include "tests/support/workspace.h"

namespace vsamt::test {
namespace {

using namespace schema;

class RandomRecords {
 public:
  std::string next(int number) {
    text_ = fmt::format("01 R{}.\n", number);
    add_members(5, false);
    return text_;
  }

 private:
  // GnuCOBOL departs from IBM's rule for slack bytes inside tables, so SYNC stays out of them.
  void add_members(int level, bool in_table) {
    for (int count = dice_.between(1, 5); count > 0; --count) {
      const std::string name = fmt::format("F{}", ++fields_);
      const bool table = dice_.one_in(5);
      const std::string head = fmt::format(
          "{} {}{}", level, name, table ? fmt::format(" OCCURS {}", dice_.between(1, 3)) : "");
      if (level < 20 && dice_.one_in(4)) {
        text_ += head + ".\n";
        add_members(level + 5, in_table || table);
      } else if (dice_.one_in(12)) {
        text_ +=
            fmt::format("{0} {1}.\n{2} {3}A PIC S9(5).\n{2} {3}B PIC S9(2).\n", head,
                        dice_.pick({"COMP-3", "COMP", "SIGN LEADING SEPARATE"}), level + 1, name);
      } else {
        const std::string clauses = random_clauses(dice_, 31);
        const bool word = clauses.find("COMP") != std::string::npos && !clauses.ends_with("-3");
        text_ += fmt::format("{} {}{}.\n", head, clauses,
                             word && !in_table && dice_.one_in(2) ? " SYNC" : "");
        if (dice_.one_in(9)) text_ += fmt::format("88 {}C VALUE ZERO.\n", name);
      }
      if (!table && dice_.one_in(6)) {
        text_ += fmt::format("{0} {1}R REDEFINES {1} PIC X.\n", level, name);
      }
    }
  }

  Dice dice_{2024};
  std::string text_;
  int fields_ = 0;
};

std::string run_cobol(const std::string& data, const std::string& steps,
                      const std::string& option) {
  const Workspace work;
  work.write(
      "peer.cob",
      "IDENTIFICATION DIVISION. PROGRAM-ID. PEER.\nDATA DIVISION. WORKING-STORAGE SECTION.\n" +
          data + "PROCEDURE DIVISION.\n" + steps + "STOP RUN.\n");
  const Outcome compiled = work.run({"cobc", "-x", "-free", "-std=ibm", option, "peer.cob"});
  REQUIRE_MESSAGE(compiled.code == 0, compiled.err);
  return work.run({work.path("peer")}).out;
}

std::string reference(const Slot& slot) {
  std::string subscripts;
  for (const std::uint32_t subscript : slot.subscripts) subscripts += fmt::format(" {}", subscript);
  return slot.element->name + (subscripts.empty() ? "" : " (" + subscripts + ")");
}

}  // namespace

TEST_CASE("offsets and lengths agree with cobc -std=ibm on random copybooks") {
  RandomRecords records;
  std::string data =
      "01 P1 POINTER.\n01 N1 REDEFINES P1 PIC 9(18) COMP-5.\n"
      "01 P2 POINTER.\n01 N2 REDEFINES P2 PIC 9(18) COMP-5.\n01 SHOWN PIC Z(4)9.\n";
  std::string steps = "GO TO MAIN.\nSHOW. COMPUTE SHOWN = N2 - N1 DISPLAY SHOWN.\nMAIN.\n";
  std::vector<std::pair<std::string, std::uint32_t>> expected;
  for (int number = 1; number <= 80; ++number) {
    const std::string text = records.next(number);
    data += text;
    RecordPlan plan(copybook(text), {}, {});
    steps += fmt::format("SET P1 TO ADDRESS OF R{0} DISPLAY LENGTH OF R{0}\n", number);
    expected.emplace_back("the length of\n" + text, plan.layout().length);
    std::vector<const Slot*> last_of(plan.fields().size());
    for (const Slot& slot : plan.shape_of({}).slots) last_of[slot.field] = &slot;
    for (const Slot* slot : last_of) {
      steps += fmt::format("SET P2 TO ADDRESS OF {0} PERFORM SHOW DISPLAY LENGTH OF {0}\n",
                           reference(*slot));
      expected.emplace_back("the offset of " + reference(*slot) + " in\n" + text, slot->offset);
      expected.emplace_back("the length of " + reference(*slot) + " in\n" + text, slot->length);
    }
  }
  const std::string output = run_cobol(data, steps, "-w");
  const std::vector<std::string_view> lines = split(trim(output), '\n');
  REQUIRE(lines.size() == expected.size());
  REQUIRE(lines.size() > 1000);
  for (std::size_t index = 0; index < lines.size(); ++index) {
    REQUIRE_MESSAGE(std::stoul(std::string(lines[index])) == expected[index].second,
                    expected[index].first);
  }
}

TEST_CASE("numbers are written and read as GnuCOBOL's MOVE leaves them, in both sign conventions") {
  for (const SignConvention sign : {SignConvention::ascii, SignConvention::ebcdic}) {
    Dice dice(7 + raw(sign));
    std::string data;
    std::string steps;
    std::vector<std::pair<Element, std::string>> cases;
    while (cases.size() < 250) {
      const std::string text =
          fmt::format("01 R{0}.\n05 F{0} {1}.\n", cases.size(), random_clauses(dice, 31));
      const Element field = copybook(text).elements[0].children[0];
      // A literal cannot hold enough places for some scalings, and libcob 3.1 misplaces them.
      if (!field.is_decimal() || field.picture.find('P') != std::string::npos) continue;
      Decimal value{.scale = field.scale};
      for (int left = dice.between(0, field.digits); left > 0; --left) {
        value.units = value.units * 10 + dice.between(0, 9);
      }
      if (field.is_signed && dice.one_in(2)) value.units = -value.units;
      data += text;
      steps +=
          fmt::format("MOVE {1} TO F{0} DISPLAY R{0} NO ADVANCING\n", cases.size(), value.text());
      cases.emplace_back(field, value.text());
    }
    const std::string output =
        run_cobol(data, steps, sign == SignConvention::ascii ? "-fsign=ASCII" : "-fsign=EBCDIC");
    std::size_t at = 0;
    for (const auto& each : cases) {
      const Element& field = each.first;
      const std::string theirs = output.substr(at, field.length);
      at += field.length;
      INFO(field.picture, " ", each.second, " ", quote_bytes(theirs));
      CHECK(decode_value(field, theirs, {.sign = sign}).text == each.second);
      CHECK(quote_bytes(encode_value(field, each.second, {.sign = sign})) == quote_bytes(theirs));
    }
  }
}

}  // namespace vsamt::test
