#pragma once

#include "jobs/jcl/job.h"

// The first half of reading a job: symbols, INCLUDE, procedures and overrides are resolved, and
// operands are still text.
namespace vsamt::jobs::jcl {

struct DdText {
  Where where;
  Operands operands;  // DCB's subparameters stand on their own.
  std::string data;
};

struct NamedDdText {
  std::string name;
  std::vector<DdText> parts;
};

struct StepText {
  Where where;
  std::string name;          // On its own EXEC.
  std::string job_step;      // On the EXEC in the job itself.
  std::size_t call = 0;      // The call of a procedure that holds it, from 1.
  std::size_t job_call = 0;  // The outermost such call.
  Operands operands;
  std::vector<BranchArm> clauses;
  std::vector<NamedDdText> dds;
};

struct BranchText {
  Where where;
  std::string expression;
  std::size_t steps_before = 0;
  std::size_t call = 0;
};

struct JobText {
  Where where;
  std::string name;
  Operands operands;
  std::vector<NamedDdText> dds;  // JOBLIB.
  std::vector<BranchText> branches;
  std::vector<StepText> steps;
};

// Expands the first of `sources`, and adds to them the members that it uses.
[[nodiscard]] JobText expand(std::deque<Source>& sources, const Surroundings& surroundings,
                             Diagnostics& diagnostics);

// The operands of a DD, with synonyms and DCB=(...) undone. Throws Error.
[[nodiscard]] Operands dd_operands(std::string_view text);

// Lays the DD after an EXEC over the one in its procedure.
void override_dd(DdText& original, const DdText& change);

// The DD that *.NAME, *.STEP.NAME or *.STEP.PROCSTEP.NAME stands for. Throws Error.
using DdFinder = std::function<std::pair<DdReference, const Definition*>(const std::string&)>;

// As DISP=OLD,UNIT=3390,VOL=SER=WORK01 does.
[[nodiscard]] bool names_only_a_volume(const DdText& text);

// A data set with no DSN gets a temporary with no name. Throws Error.
[[nodiscard]] Definition define_dd(const std::string& dd_name, const DdText& text,
                                   const DdFinder& find_dd);

// "KEYWORD is not supported on OPERATION", with a likely spelling among `known`.
[[nodiscard]] Error unsupported(const Operand& operand, std::string_view operation,
                                std::string_view known);

}  // namespace vsamt::jobs::jcl
