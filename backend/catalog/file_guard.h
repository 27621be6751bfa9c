#pragma once

#include <optional>
#include <string>
#include <vector>

#include "dictionary/dictionary.h"
#include "engine/run_unit.h"

namespace vsamt::backend {

// A VSAM program and a copybook know offsets, not names, and would misread a record whose elements
// moved. This notes what files show before a change to the dictionary, to compare afterwards.
class FileGuard {
 public:
  FileGuard(const dictionary::Definitions& changes, dictionary::Dictionary& dictionary,
            engine::DatabaseRunUnit& run_unit);

  // Call once the changes are written. Throws Error if a file now shows its elements elsewhere.
  void check() const;

 private:
  // One way to open a file.
  struct Access {
    dictionary::Fmt table;
    std::string named;  // The subschema; empty for the one that suits the FMT best.
  };
  struct Shown {
    std::string subschema;
    schema::Layout record;
    schema::RecordView view;
    std::uint32_t end = 0;  // Of the view's bytes that programs get.

    // Whether an element that `earlier` showed is still at its place.
    [[nodiscard]] bool keeps(const schema::Element& old, const Shown& earlier) const;
  };
  struct Watched {
    Access access;
    Shown before;
  };

  void watch(const dictionary::Fmt& table, const schema::Schema& schema, bool holds_data);
  [[nodiscard]] std::optional<Shown> shown_by(const Access& access) const;

  const dictionary::Definitions& changes_;
  dictionary::Dictionary& dictionary_;
  std::vector<Watched> watched_;
};

}  // namespace vsamt::backend
