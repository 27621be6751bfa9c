#pragma once

#include <memory>
#include <string>

#include "frontend/cobol/binding.h"
#include "frontend/cobol/cobol_file.h"
#include "shadow/replica.h"

namespace vsamt::shadow {

using frontend::cobol::Status;

// What one side made of a verb.
struct VerbResult {
  Status status = Status::ok;
  Buffer record;
  std::int64_t slot = 0;

  [[nodiscard]] bool ok() const { return succeeded(status); }
};

// The front end explains a failure only on standard error. From now on, this process keeps those
// lines for its report, since they do not describe what the program saw.
void keep_explanations();

// The database's side of a file, on which verbs are repeated through the COBOL front end.
// Every method throws Error if the database fails.
class ShadowFile {
 public:
  explicit ShadowFile(FileImage image) : replica_(std::move(image)) {}

  [[nodiscard]] Replica& replica() { return replica_; }
  [[nodiscard]] bool is_open() const { return open_ != nullptr; }
  [[nodiscard]] const protocol::FileFacts& facts() { return open_->orders().front().acb.facts(); }

  // Why the last OPEN or DELETE FILE was refused.
  [[nodiscard]] const std::string& refusal() const { return refusal_; }

  [[nodiscard]] Status open(frontend::RunUnit& run_unit,
                            const frontend::cobol::FileAssignment& binding, int mode);
  [[nodiscard]] Status remove(frontend::RunUnit& run_unit,
                              const frontend::cobol::FileAssignment& binding);
  void close();

  // Carries out a verb on an open file, with the operands that the replica holds.
  [[nodiscard]] VerbResult perform(FileVerb verb, int option = 0);

  // Reads the record that has the prime key or the slot of `like`.
  [[nodiscard]] VerbResult find(const VerbResult& like);

  // Makes `like` the subject of the next verb.
  void aim_at(const VerbResult& like);

  // The program's keys are counted from 0.
  [[nodiscard]] std::size_t key_of_reference();
  [[nodiscard]] Buffer key_of(Bytes record, std::size_t number);

 private:
  template <class Work>
  Status unless_refused(Work work);
  [[nodiscard]] VerbResult answer_for(Status status, bool has_record);

  Replica replica_;
  std::unique_ptr<frontend::cobol::CobolFile> open_;
  std::string refusal_;
};

}  // namespace vsamt::shadow
