#include "schema/record/record_plan.h"
#include "tests/schema/copybooks.h"

namespace vsamt::test {
namespace {

using namespace schema;

RecordPlan plan_of(std::string_view text, const std::vector<std::string>& rules = {},
                   const Representation& form = {}) {
  std::vector<LayoutRule> parsed;
  for (const std::string& rule : rules) parsed.push_back(parse_rule(rule));
  return {copybook(text), parsed, form};
}

// "N=2 T=AA": a ? marks a field among undecided overlays.
std::string read(RecordPlan& plan, Bytes record, const Representation& form = {}) {
  const Shape& shape = plan.shape_of(record);
  if (!shape.fault(record).empty()) return shape.fault(record);
  std::vector<std::string> values;
  for (const Slot& slot : shape.slots) {
    if (!slot.fits(record)) continue;
    values.push_back(slot.element->name + (slot.undecided ? "?" : "=") +
                     decode_value(*slot.element, slot.in(record), form).text);
  }
  return join(values, " ");
}

constexpr std::string_view overlaid =
    "01 R. 05 K PIC X. 05 BODY PIC XX. 05 A REDEFINES BODY PIC 99. 05 B REDEFINES BODY. 10 C PIC "
    "X. "
    "05 Z PIC X.";

}  // namespace

TEST_CASE("F13: a field follows the last entry in use of a variable table") {
  const Representation form{.text = &CodePage::named("cp037")};
  RecordPlan plan =
      plan_of("05 N PIC 9. 05 T PIC X(2) OCCURS 0 TO 3 DEPENDING ON N. 05 Z PIC X.", {}, form);
  CHECK(plan.layout().min_length == 2);
  CHECK(plan.layout().length == 8);
  for (int pass = 0; pass < 2; ++pass) {  // The second uses remembered shapes.
    CHECK(read(plan, bytes("F0 E9"), form) == "N=0 Z=Z");
    CHECK(read(plan, bytes("F2 C1 C1 C2 C2 E9"), form) == "N=2 T=AA T=BB Z=Z");
    CHECK(read(plan, bytes("F4 C1 C1 C2 C2 E9"), form) ==
          Containing{"N is not a count from 0 to 3"});
    CHECK(read(plan, bytes("F3 C1 C1 C2 C2 E9"), form) == Containing{"8 bytes, but it has 6"});
  }
}

TEST_CASE("bytes after the entries in use are padding") {
  RecordPlan plan = plan_of("01 R. 05 N PIC 9. 05 T PIC 9 OCCURS 4 DEPENDING ON N.");
  CHECK(read(plan, "27???") == "N=2 T=7 T=3F");
  CHECK(plan.shape_of("27???").length == 3);
}

TEST_CASE("variable tables nest, and a counter may itself have moved") {
  RecordPlan plan = plan_of(
      "01 R. 05 M PIC 9. 05 N PIC 9. 05 G OCCURS 3 DEPENDING M. 10 T PIC X OCCURS 4 DEPENDING N. "
      "10 E PIC X. 05 P PIC 9. 05 U PIC X OCCURS 2 DEPENDING P. 05 Z PIC X.");
  CHECK(read(plan, "22ab.cd;1uz") == "M=2 N=2 T=a T=b E=. T=c T=d E=; P=1 U=u Z=z");
  CHECK(read(plan, "010z") == "M=0 N=1 P=0 Z=z");
  CHECK(plan.shape_of("22ab.cd;1uz").slots[6].subscripts == std::vector<std::uint32_t>{2, 2});
}

TEST_CASE("a rule chooses an overlay, and the ones that no rule names are the fallback") {
  RecordPlan plan = plan_of(overlaid, {"K=1:A", "k='2':b", "K=X'33':B"});
  CHECK(read(plan, "142z") == "K=1 A=42 Z=z");
  CHECK(read(plan, "242z") == "K=2 C=4 Z=z");
  CHECK(read(plan, "342z") == "K=3 C=4 Z=z");
  CHECK(read(plan, "942z") == "K=9 BODY=42 Z=z");
}

TEST_CASE("overlays that no rule decides are all present, and marked") {
  RecordPlan unruled = plan_of(overlaid);
  CHECK(read(unruled, "142z") == "K=1 BODY?42 A?42 C?4 Z=z");
  RecordPlan ruled = plan_of(overlaid, {"K=1:A", "K=2:B", "K=3:BODY"});
  CHECK(ruled.shape_of("142z").unmatched == nullptr);
  CHECK(ruled.shape_of("942z").unmatched->name == "K");
}

TEST_CASE("rules choose among 01 levels by a number's value, with * for the rest") {
  RecordPlan plan = plan_of(
      "01 HEAD. 05 KIND PIC S9 COMP-3. 05 H PIC X. 01 LINE-1. 05 KIND PIC S9 COMP-3. 05 L PIC XX.",
      {"KIND=+0:HEAD", "KIND=*:LINE-1"});
  CHECK(read(plan, "\x0Fh") == "KIND=0 H=h");
  CHECK(read(plan, "\x1Cll") == "KIND=1 L=ll");
}

TEST_CASE("a rule's text matches a field that is padded with spaces or with low-values") {
  RecordPlan plan = plan_of("01 R. 05 K PIC XX. 05 X PIC X. 05 N REDEFINES X PIC 9.", {"K=C:N"});
  CHECK(read(plan, "C 1") == "K=C N=1");
  CHECK(read(plan, std::string{'C', '\0', '1'}) == "K=C N=1");
  CHECK(read(plan, "CD1") == "K=CD X=1");
}

TEST_CASE("a rule inside a table tests each entry") {
  RecordPlan plan =
      plan_of("01 R. 05 T OCCURS 2. 10 X PIC X. 10 N REDEFINES X PIC 9. 10 K PIC X.", {"K=N:N"});
  CHECK(read(plan, "1N2T") == "N=1 K=N X=2 K=T");
}

TEST_CASE("a rule that does not fit the layout is refused") {
  const auto fault = [](const std::string& rule) {
    return error_of([&] { return plan_of(overlaid, {rule}); });
  };
  CHECK(fault("K=1:BODDY") == Containing{"did you mean BODY"});
  CHECK(fault("K=1:Z") == Containing{"Z overlays nothing"});
  CHECK(fault("K=12:A") == Containing{"too long"});
  CHECK(fault("K:A") == Containing{"FIELD=VALUE:LAYOUT"});
}

}  // namespace vsamt::test
