#pragma once

#include <map>
#include <string>

#include "frontend/dml/script.h"
#include "frontend/dml/session.h"
#include "frontend/dml/transcript.h"

namespace vsamt::frontend::dml {

// Runs instructions, and shows each outcome. It goes on after a failure, so that every status is
// seen, and reports the failure on standard error.
class Interpreter {
 public:
  enum class OnFailure {
    keep_nothing,  // From then on COMMIT, FINISH and the end of the script roll back.
    keep_the_rest,
  };

  Interpreter(RunUnit& run_unit, Transcript& transcript, OnFailure on_failure);

  void run(const Source& source, const std::vector<Instruction>& instructions);

  // Commits or rolls back what is left, and gives the exit code. Throws Error.
  [[nodiscard]] ConditionCode finish();

 private:
  void assign(const Instruction& instruction);
  void display(const Instruction& instruction);
  void each(const Instruction& instruction);
  std::uint16_t dml(const Instruction& instruction, schema::DmlRequest request);
  schema::DmlReply bind(WorkArea& work_area);
  void describe_key(const Instruction& instruction, Bytes key, VerbOutcome& outcome) const;
  void fail(const Instruction& instruction, const std::string& message,
            const std::string& remedy = {});
  [[nodiscard]] bool doomed() const { return failed_ && on_failure_ == OnFailure::keep_nothing; }

  RunUnit& run_unit_;
  DmlSession session_;
  Transcript& transcript_;
  OnFailure on_failure_;
  const Source* source_ = nullptr;
  std::map<std::string, schema::ShortKey> variables_{{"DBKEY", schema::ShortKey::null}};
  bool ever_bound_ = false;
  bool missed_ = false;  // The last FIND found nothing, so the current record is an earlier one.
  bool failed_ = false;
};

}  // namespace vsamt::frontend::dml
