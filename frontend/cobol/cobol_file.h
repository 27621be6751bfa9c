#pragma once

#include <deque>
#include <optional>
#include <string>

#include "dictionary/cluster.h"
#include "frontend/acb/rpl.h"
#include "frontend/cobol/binding.h"

namespace vsamt::frontend::cobol {

// One of the program's record keys, and the ACB and string that read in its order.
struct KeyOrder {
  KeyOrder(RunUnit& run_unit, FileAssignment named, schema::Segments key)
      : binding(std::move(named)), segments(std::move(key)), acb(run_unit) {}

  FileAssignment binding;
  schema::Segments segments;  // None in a relative or sequential file.
  protocol::OpenRequest request;
  Acb acb;
  std::optional<Rpl> browse;  // Present once the ACB is open.
};

// A COBOL file from its OPEN to its CLOSE: each verb as requests on ACBs.
//
// The file position indicator is the browse string of the key of reference. Changes go through a
// string of their own on the base, so they never move it, and hold a record only while they run.
class CobolFile {
 public:
  // `description` is the program's. The file counts as absent until `attach`.
  CobolFile(RunUnit& run_unit, cob_file& file, int mode, const FileAssignment& binding,
            const dictionary::ClusterSpec& description);

  // The first is the base. An alternate's ACB is opened at its first use.
  [[nodiscard]] std::deque<KeyOrder>& orders() { return orders_; }
  [[nodiscard]] const KeyOrder& key_of_reference() const { return *reference_; }

  // The base's ACB has been opened, and fits the program.
  [[nodiscard]] Status attach();

  // It does not touch the cob_file, which may be gone at the end of the run.
  [[nodiscard]] Status close();

  [[nodiscard]] Status read(const cob_field* key, int options);
  [[nodiscard]] Status read_next(int options);
  [[nodiscard]] Status start(int condition, const cob_field* key, cob_field* key_length);
  [[nodiscard]] Status write(const cob_field& record);
  [[nodiscard]] Status rewrite(const cob_field& record);
  [[nodiscard]] Status erase();
  [[nodiscard]] Status unlock();

 private:
  enum class Position { opened, valid, after_last, before_first, none };

  [[nodiscard]] bool is_relative() const { return file_.organization == COB_ORG_RELATIVE; }
  [[nodiscard]] bool is_indexed() const { return file_.organization == COB_ORG_INDEXED; }
  [[nodiscard]] bool is_sequential() const { return file_.access_mode == COB_ACCESS_SEQUENTIAL; }
  [[nodiscard]] bool may_read() const { return mode_ == COB_OPEN_INPUT || mode_ == COB_OPEN_I_O; }
  [[nodiscard]] bool is_absent() const { return !update_; }
  [[nodiscard]] char* area() const { return reinterpret_cast<char*>(file_.record->data); }
  [[nodiscard]] KeyOrder& base() { return orders_.front(); }

  [[nodiscard]] protocol::Options options_for(protocol::Mode mode, protocol::Intent intent) const;
  [[nodiscard]] Bytes key_in_area(const KeyOrder& order);
  [[nodiscard]] std::int64_t relative_key() const;
  [[nodiscard]] Status choose_key(const char* verb, const cob_field* key);
  void release_read_by_other_key();
  [[nodiscard]] Status get(Rpl& browse, int options);
  [[nodiscard]] std::optional<Bytes> outgoing(const cob_field& record);
  [[nodiscard]] Status write_slot(Bytes record);
  [[nodiscard]] Status change(const char* verb, std::optional<Bytes> record, bool after_read);
  [[nodiscard]] Status outcome(const char* verb, const Rpl& rpl, protocol::Feedback feedback);
  void complain(const char* verb, Status status, std::string_view reason);

  cob_file& file_;
  const std::string name_;
  const int mode_;
  std::deque<KeyOrder> orders_;
  std::optional<Rpl> update_;
  KeyOrder* reference_ = nullptr;
  KeyOrder* last_read_by_ = nullptr;  // Its browse may have a record locked.
  Position position_ = Position::opened;

  // A record in a path with duplicates cannot be found again by its key, so READ holds it.
  bool holds_on_read_ = false;

  // A program that declares no key with duplicates takes any status but 00 from WRITE as failure.
  bool expects_duplicates_ = false;

  // The record that the previous verb read, in a file open I-O.
  bool just_read_ = false;
  Buffer key_read_;
  std::uint64_t number_read_ = 0;  // Its slot or RBA.

  std::uint32_t last_slot_written_ = 0;
  std::uint32_t highest_relative_key_ = 0;
  Buffer joined_key_;
  Buffer spare_record_;
  Buffer line_;
  std::string last_complaint_;
};

}  // namespace vsamt::frontend::cobol
