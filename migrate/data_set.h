#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "frontend/acb/rpl.h"
#include "migrate/findings.h"

namespace vsamt::migrate {

// What the dictionary says of a cluster, a path or an FMT.
struct DataSet {
  dictionary::CatalogEntry entry;  // Made up, under its name, for an FMT that has none.
  bool cataloged = false;
  dictionary::Fmt table;
  dictionary::Mapping mapping;
  bool collated = false;                 // Its prime key sorts in a code page's order.
  std::optional<schema::Layout> layout;  // The copybook, else the record of a user's schema.
};

// Tries the name as it is, then in upper case. A path gets its base's copybook and source form.
[[nodiscard]] std::optional<DataSet> find_cataloged(dictionary::Dictionary& dictionary,
                                                    const std::string& name);

// `subschema` may be empty. Throws Error if the FMT is unknown or fits no subschema.
[[nodiscard]] DataSet find_by_fmt(dictionary::Dictionary& dictionary, const std::string& name,
                                  const std::string& subschema);

// Warns if an exit assembles the records, since views see only the part that is stored as one.
void check_view_coverage(const DataSet& data_set, Findings& findings);

// A data set that is open, with one string that is set for sequential requests.
class OpenDataSet {
 public:
  enum class Use { read, write, reset };

  // Throws Error.
  OpenDataSet(frontend::RunUnit& run_unit, const DataSet& data_set, Use use,
              protocol::Sharing sharing = protocol::Sharing::as_defined);

  // The next record in the data set's order, borrowed until the next call. Throws Error.
  [[nodiscard]] std::optional<Bytes> next();

  // Of that record. See Notes for the position.
  [[nodiscard]] std::uint64_t number() const { return number_; }
  [[nodiscard]] std::uint64_t slot() const { return is_numbered_ ? rpl_->slot() : number_; }
  [[nodiscard]] std::uint64_t position() const { return is_keyed_ ? 0 : slot(); }

  [[nodiscard]] frontend::Rpl& rpl() { return *rpl_; }
  [[nodiscard]] std::uint64_t count();

  // Does not commit. Throws Error.
  void close();

 private:
  frontend::Acb acb_;
  std::optional<frontend::Rpl> rpl_;
  bool is_keyed_;
  bool is_numbered_;
  Buffer area_;
  std::uint64_t number_ = 0;
};

// "duplicate key", or the request's own message.
[[nodiscard]] std::string cause_of(protocol::Feedback feedback, const frontend::Rpl& rpl);

}  // namespace vsamt::migrate
