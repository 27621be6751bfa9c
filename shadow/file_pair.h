#pragma once

#include <map>
#include <optional>

#include "shadow/database_file.h"
#include "shadow/findings.h"

namespace vsamt::shadow {

using Copybooks = std::map<std::string, schema::Layout>;  // By DD or data set name.

// What all the files of a shadow run have in common.
struct Setting {
  frontend::RunUnit& run_unit;
  RunTally& tally;
  Differences& findings;
  const Copybooks& copybooks;
};

// One of the program's files and its twin in the database, from OPEN to CLOSE.
//
// GnuCOBOL's file is the truth. So that one difference does not cause others, a change that only
// the database accepted is undone, and one that it refused for a known reason is made another way.
// Every method throws Error if the database fails.
class FilePair {
 public:
  // `event` is one that has the file's image.
  FilePair(const Setting& setting, const Event& event);

  // Whether the database has, or ought to have, a twin.
  [[nodiscard]] bool is_shadowed() const { return row_ != nullptr; }

  void repeat(const Event& event);
  void close();

  // Some of the file's verbs cannot be compared.
  void note_gap(std::string_view why);

 private:
  [[nodiscard]] const FileImage& image() { return twin_.replica().image(); }
  [[nodiscard]] bool is_relative() { return image().organization == COB_ORG_RELATIVE; }
  [[nodiscard]] bool is_indexed() { return image().organization == COB_ORG_INDEXED; }
  [[nodiscard]] bool is_keyed() { return is_relative() || is_indexed(); }
  [[nodiscard]] bool is_sequential() { return image().access == COB_ACCESS_SEQUENTIAL; }

  void open(const Event& event);
  void delete_file(const Event& event);
  [[nodiscard]] std::optional<Known> classify_refusal(Status ours);
  void fall_out_of_step(std::string_view why);
  [[nodiscard]] ShadowFile* side_door();

  // reads.cpp
  void start(const Event& event);
  void read(const Event& event);
  void read_next(const Event& event);
  void choose_reference(const Event& event);
  void note_write(const VerbResult& written);
  [[nodiscard]] bool is_in_partial_start(const VerbResult& answer);
  [[nodiscard]] std::optional<Known> classify_passed_over(const VerbResult& ours);
  [[nodiscard]] VerbResult record_read(const Event& event);
  [[nodiscard]] Buffer rank_of(const VerbResult& answer, std::size_t key_number);
  void compare_read(const Event& event, const VerbResult& theirs, const VerbResult& ours);
  void compare_records(const Event& event, const VerbResult& theirs, const VerbResult& ours);

  // changes.cpp
  void change(const Event& event);
  [[nodiscard]] std::optional<Known> classify_change(const Event& event, Status ours);
  [[nodiscard]] bool change_aside(const Event& event, const VerbResult& subject,
                                  VerbResult& result);
  [[nodiscard]] bool undo(const Event& event, const VerbResult& subject, const VerbResult& before);

  [[nodiscard]] std::string key_text(const VerbResult& subject, std::size_t key_number = 0);
  [[nodiscard]] VerbResult subject_of(const Event& event);
  void add(const Event& event, Difference finding);

  const Setting& setting_;
  ShadowFile twin_;
  frontend::cobol::FileAssignment binding_;
  FileTally* row_ = nullptr;
  int mode_ = COB_OPEN_CLOSED;

  // The same file with random access, which leaves the twin's position alone.
  std::optional<ShadowFile> side_;
  std::optional<FieldFinder> fields_;

  std::size_t reference_ = 0;        // The key of reference.
  std::uint64_t record_number_ = 0;  // In a sequential file.
  VerbResult last_read_;             // From GnuCOBOL's file.
  bool astray_ = false;              // The previous verb read another record in the database.
  std::optional<Known> adrift_;      // Why the two positions may differ.

  bool just_opened_ = false;              // No READ or START has followed the OPEN.
  std::optional<Buffer> lowest_written_;  // In that time.
  Buffer partial_start_;                  // Of a START <=, until both sides read one record.

  // What the database has read and the file has yet to reach, because the database lacks records.
  std::optional<VerbResult> ahead_;
  bool went_backward_ = false;
};

}  // namespace vsamt::shadow
