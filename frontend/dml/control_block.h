#pragma once

#include <span>
#include <string_view>

#include "frontend/dml/session.h"
#include "vsamt/dml.h"

// SUBSCHEMA-CTRL, through which COBOL and C programs reach their sessions.
namespace vsamt::frontend::dml {

// Carries out a call for the block's session, and posts the outcome in the block. Never throws.
schema::DmlReply call_with(vsamt_dml_ctrl& control, DmlCall call) noexcept;

// Sets the status and the names, and reports a cause that the status alone cannot tell.
void post(vsamt_dml_ctrl& control, const schema::DmlReply& reply);

// Blank-padded, or cut.
void set_name(std::span<char> field, std::string_view name);

[[nodiscard]] std::int32_t load_fullword(const char* field);

// While it lives, this thread's calls go to `run_unit` and not to the process's own.
class RunUnitOverride {
 public:
  explicit RunUnitOverride(RunUnit& run_unit);
  ~RunUnitOverride();
  RunUnitOverride(const RunUnitOverride&) = delete;
  RunUnitOverride& operator=(const RunUnitOverride&) = delete;

 private:
  RunUnit* outer_;
};

}  // namespace vsamt::frontend::dml
