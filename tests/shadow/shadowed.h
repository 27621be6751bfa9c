#pragma once

#include <utility>

#include "tests/frontend/cobol/rig.h"

namespace vsamt::test {

// The driver of the COBOL suite under --shadow. A transcript's answers are those of GnuCOBOL.
struct Shadowed : Rig {
  Shadowed() { options = {"--shadow", "--auto"}; }

  // Changes the database alone.
  void tamper(std::string_view transcript) {
    const auto saved = std::exchange(options, {"--auto"});
    expect(transcript);
    options = saved;
  }

  // The report of a run that must end with 0.
  [[nodiscard]] std::string report_of(std::string_view transcript) const {
    const Outcome outcome = play(transcript);
    CHECK(outcome.code == 0);
    return outcome.err;
  }

  // Puts 10X, 20Y, 30X and 40Z in K, on both sides.
  void load_both() const {
    REQUIRE(report_of(R"(K OPEN OUTPUT -> 00
                         K WRITE 10X -> 00
                         K WRITE 20Y -> 00
                         K WRITE 30X -> 02
                         K WRITE 40Z -> 00
                         K CLOSE -> 00)") == Containing{"no difference: verbs 6, "});
  }
};

struct BothLoaded : Shadowed {
  BothLoaded() { load_both(); }
};

}  // namespace vsamt::test
