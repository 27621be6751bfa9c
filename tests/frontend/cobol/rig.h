#pragma once

#include <string>
#include <vector>

#include "dictionary/cluster.h"
#include "tests/support/check.h"
#include "tests/support/workspace.h"

namespace vsamt::test {

// Compiles the files, which are in tests/frontend/cobol/programs, once for the whole suite, and
// returns the path of the result. VSAMT_TEST_COBC names the compiler.
[[nodiscard]] std::string compiled(const std::string& name,
                                   const std::vector<std::string>& arguments);

// The program of tests/frontend/cobol/driver.h.
[[nodiscard]] std::string driver();

// programs/by_name.cob.
[[nodiscard]] std::string by_name_program();

// File K of the field cases: a key of two bytes, then one of an alternate key with duplicates.
// It is not reusable, and its path is KPATH.
[[nodiscard]] dictionary::ClusterSpec cluster_k();

class Rig : public Workspace {
 public:
  Rig() { use_chosen_store(); }

  std::vector<std::string> options = {"--auto"};  // Of `vsamt run`.

  Outcome start(const std::vector<std::string>& command, std::string_view input = {}) const;

  // Runs the driver on a transcript, whose lines are "OPERATION -> ANSWER", and checks the answers.
  // A line with no answer must end the run. One that starts with "=" is another process's output.
  Outcome play(std::string_view transcript) const;

  // The same for a run that must end with code 0 and no message.
  void expect(std::string_view transcript) const;

  // Runs programs/by_name.cob on the words of `script`, under vsamt or without it.
  Outcome by_name(std::string_view script) const;
  Outcome by_name_alone(std::string_view script) const;

  // What it shows, and then any messages.
  [[nodiscard]] std::string shown(std::string_view script) const;

  void define(const dictionary::ClusterSpec& spec) const;

  // Writes 30X, 20Y, 10X and 40Z to K.
  void load_k() const;

  // The committed records of K in key order, with a space between them.
  [[nodiscard]] std::string records_of_k() const;
};

struct LoadedRig : Rig {
  LoadedRig() { load_k(); }
};

inline constexpr std::string_view loaded_k = "10X 20Y 30X 40Z";

}  // namespace vsamt::test
