#pragma once

#include <map>
#include <set>
#include <utility>

#include "protocol/open.h"

namespace vsamt::protocol {

// A client's copy of the record that its last call read and locked.
//
// COBOL's REWRITE is a GET UPD and a PUT. Straight after the READ that GET can only give the same
// bytes, and a PUT that changes no key can only succeed. So both are answered from here, and go to
// the server with the next call.
class LockedRecord {
 public:
  void note_open(FileId file, const OpenRequest& request, const FileFacts& facts);
  void note_close(FileId file);

  // After every request, however it was answered.
  void note(const Request& request, const Reply& reply);

  // Before any other call.
  void forget() { file_.reset(); }

  // The reply, if the request is sure to succeed with that record.
  [[nodiscard]] std::optional<Reply> take(const Request& request) const;

 private:
  [[nodiscard]] bool is_certain_hold(const Request& request) const;
  [[nodiscard]] bool is_certain_update(const Request& request) const;

  std::map<FileId, schema::Segments> keys_;      // Of the files that this can serve.
  std::set<std::pair<FileId, StringId>> holds_;  // Any of these might make the GET fail.
  std::optional<FileId> file_;
  Buffer key_;
  Buffer record_;
  Rba rba_{};
  std::uint32_t free_from_ = 0;
  std::optional<StringId> holder_;  // Once the GET UPD has been answered.
};

}  // namespace vsamt::protocol
