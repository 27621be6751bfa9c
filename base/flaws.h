#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <tuple>
#include <vector>

#include "base/error.h"

namespace vsamt {

// What is stored is wrong, as opposed to out of reach. Reading other parts may still work.
class Damage : public Error {
 public:
  // `database` is empty where it is not known.
  Damage(const std::string& database, std::string cause);

  [[nodiscard]] const std::string& cause() const { return cause_; }

 private:
  std::string cause_;
};

struct Flaw {
  enum class Grade : std::uint8_t {
    warning,      // Not damage: a definition names another that is not there.
    rebuildable,  // In what can be made again from the records and their links.
    suspect,      // A sign that a record is lost or changed. A rebuild would only hide it.
    beyond_rebuild,
  };

  Grade grade = Grade::warning;
  std::string subject;
  std::string text;

  auto fields() { return std::tie(grade, subject, text); }
};

// What a check of a database found. It counts every flaw, and lists the first few of each subject.
struct CheckReport {
  // Only PostgreSQL sets these two, so the central version's messages leave them out.
  std::vector<std::string> notes;  // Advice, and no flaw.
  bool skips_records = false;      // The store cannot look records up until it is rebuilt.

  std::vector<Flaw> flaws;
  std::uint64_t warnings = 0;
  std::uint64_t rebuildable = 0;
  std::uint64_t suspect = 0;
  std::uint64_t beyond_rebuild = 0;
  std::uint64_t records = 0;
  std::uint64_t entries = 0;
  bool rebuilt = false;
  std::uint64_t without_checksum = 0;  // Records and index pages that an older format stored.

  void add(Flaw::Grade grade, const std::string& subject, const std::string& text);

  // Turns Damage that `work` throws into a flaw, and then returns false.
  bool attempt(Flaw::Grade grade, const std::string& subject, const std::function<void()>& work);

  [[nodiscard]] std::uint64_t damage() const { return rebuildable + suspect + beyond_rebuild; }

  auto fields() {
    return std::tie(flaws, warnings, rebuildable, suspect, beyond_rebuild, records, entries,
                    rebuilt, without_checksum);
  }
};

}  // namespace vsamt
