#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "frontend/run_unit.h"
#include "schema/dml_status.h"
#include "translate/dml/scope.h"

namespace vsamt::frontend::dml {

using schema::Minor;

// A verb, with the program's storage that it names.
struct DmlCall {
  schema::DmlRequest request;  // A short key is padded with blanks, and a long one cut.
  std::span<char> place;       // BIND: the record's area. RETURN: where the key goes, if anywhere.
  std::string any_name;        // A record, a set or an area: the session finds out which.
  bool size_varies = false;    // The place's size follows any OCCURS DEPENDING ON, as in COBOL.
};

[[nodiscard]] schema::DmlReply refusal(schema::DmlVerb verb, Minor minor, std::string message = {});

class DmlSessions;

// What one control block has bound: a subschema, and an area for each record. The engine keeps one
// currency for each subschema, so sessions that bind the same one share it. Hold the run unit's
// lock across each call.
class DmlSession {
 public:
  enum class Role {
    program,
    exit,  // It lives on its file's account, and cannot end the transaction.
  };

  DmlSession(RunUnit& run_unit, Role role) : run_unit_(run_unit), role_(role) {}

  // Moves data between the database and the bound areas. Every failure is a status.
  schema::DmlReply execute(DmlCall call);

  // Ends the binding, and leaves the transaction alone. Throws Error.
  void unbind();

  [[nodiscard]] Role role() const { return role_; }

  // What later verbs find stays locked until `release` of the same keeper. 0 ends that.
  void keep_for(std::uint32_t keeper) { keeper_ = keeper; }
  void release(std::uint32_t keeper);

  // Null unless bound.
  [[nodiscard]] const schema::DmlScope* scope() const { return scope_ ? &*scope_ : nullptr; }

 private:
  schema::DmlReply dispatch(DmlCall& call);
  schema::DmlReply bind_run_unit(const schema::DmlRequest& request);
  schema::DmlReply bind_record(DmlCall& call);
  schema::DmlReply end_transaction(schema::DmlRequest& request);
  schema::DmlReply access(DmlCall& call);
  schema::DmlReply send(schema::DmlRequest& request);
  void classify(DmlCall& call) const;
  void deliver_key(const DmlCall& call, Bytes key) const;
  void rebind();
  [[nodiscard]] std::vector<DmlSession*> sharers() const;

  RunUnit& run_unit_;
  Role role_;
  std::optional<schema::DmlScope> scope_;
  std::map<std::string, std::span<char>, std::less<>> areas_;
  std::vector<schema::DmlRequest> readies_;
  std::uint32_t keeper_ = 0;
  bool shared_ = false;  // The engine may count records as bound that this session has not.
};

// The sessions of one run unit, each known by the address of its control block.
class DmlSessions {
 public:
  // The run unit owns it, and an open file with exits shares it.
  static const std::shared_ptr<DmlSessions>& of(RunUnit& run_unit);

  DmlSession& at(const void* control, RunUnit& run_unit,
                 DmlSession::Role role = DmlSession::Role::program) {
    return all_.try_emplace(control, run_unit, role).first->second;
  }
  void forget(const void* control) { all_.erase(control); }

  [[nodiscard]] std::uint32_t new_keeper() { return last_keeper_ = last_keeper_ % UINT32_MAX + 1; }

  // The verbs that have met a deadlock or a time-out, and why the last did.
  struct LostWaits {
    std::uint64_t count = 0;
    std::string cause;
  };
  [[nodiscard]] const LostWaits& lost_waits() const { return lost_waits_; }

  // Ends the bindings of programs that are gone. Throws Error.
  void unbind_programs();

 private:
  friend class DmlSession;

  std::map<const void*, DmlSession> all_;
  std::uint32_t last_keeper_ = 0;
  LostWaits lost_waits_;
};

}  // namespace vsamt::frontend::dml
