// WRITE, REWRITE and DELETE on both sides of a FilePair.

#include <algorithm>
#include <utility>

#include "shadow/file_pair.h"

namespace vsamt::shadow {

void FilePair::change(const Event& event) {
  const Status theirs{event.status};
  const bool follows_read = is_sequential() && event.verb != FileVerb::write;
  VerbResult subject = subject_of(event);
  if (follows_read) subject.slot = last_read_.slot;
  if (follows_read && event.verb == FileVerb::erase) subject.record = last_read_.record;
  if (event.verb == FileVerb::write) ++record_number_;

  VerbResult before{Status::not_found};
  if (!succeeded(theirs) && event.verb != FileVerb::write && mode_ == COB_OPEN_I_O && side_door()) {
    before = side_->find(subject);
  }
  const bool astray = std::exchange(astray_, false);
  VerbResult ours;
  if (!(astray && follows_read && change_aside(event, subject, ours))) {
    ours = twin_.perform(event.verb);
  }
  if (astray && !ahead_ && !adrift_ && reference_ != 0) adrift_ = Known::duplicate_order;
  if (is_relative() && !is_sequential() && !adrift_) adrift_ = Known::slot_position;

  if (is_relative() && is_sequential() && event.verb == FileVerb::write && ours.ok()) {
    subject.slot = ours.slot;
    const std::int64_t slot =
        succeeded(theirs) ? twin_.replica().slot(event.slot_after) : ours.slot;
    if (slot != ours.slot) {
      add(event, {.key = key_text(subject),
                  .fields = {{"RELATIVE KEY", std::to_string(slot), std::to_string(ours.slot)}}});
    }
  }
  if (event.verb == FileVerb::write && ours.ok() && succeeded(theirs)) note_write(subject);
  if (ours.status == theirs) return;

  const std::optional<Known> known = classify_change(event, ours.status);
  add(event, {.key = key_text(subject), .in_database = ours.status, .known = known});
  bool in_step = true;
  if (known == Known::rewrite_21) {
    in_step = false;  // GnuCOBOL has removed one record, and may have written another.
  } else if (ours.ok() && !succeeded(theirs)) {
    in_step = undo(event, subject, before);
  } else if (known == Known::length_44 && event.verb == FileVerb::write) {
    in_step = twin_.perform(event.verb).ok() == succeeded(theirs);
  } else if (succeeded(theirs) && (known == Known::write_21 || known == Known::length_44)) {
    in_step = change_aside(event, subject, ours) && ours.ok();
  }
  if (!in_step) {
    fall_out_of_step(std::string("the database could not follow a ") + name_of(event.verb));
  }
}

// For length-44, this leaves the replica with the length that GnuCOBOL used.
std::optional<Known> FilePair::classify_change(const Event& event, Status ours) {
  const Status theirs{event.status};
  const bool writes = event.verb == FileVerb::write;
  if (succeeded(theirs) && succeeded(ours)) return Known::duplicate_02;
  if (ours == Status::bad_length && twin_.replica().clip_length()) return Known::length_44;
  if (is_relative()) {
    const bool accepted = succeeded(theirs) || theirs == Status::boundary;
    const bool empty_slot = !writes && !is_sequential() && ours == Status::not_found && accepted;
    return empty_slot ? std::optional(Known::slot_23) : std::nullopt;
  }
  if (!is_indexed()) return std::nullopt;
  if (ours == Status::out_of_sequence) return writes ? Known::write_21 : Known::rewrite_21;
  if (writes && theirs == Status::out_of_sequence) return Known::write_21;
  if (!is_sequential() && ours != Status::not_found) return std::nullopt;
  const auto& keys = image().keys;
  const bool unique_alternate = std::any_of(keys.begin() + 1, keys.end(),
                                            [](const KeyImage& key) { return !key.duplicates; });
  const bool refused = event.verb == FileVerb::rewrite && theirs == Status::duplicate_key;
  return refused && unique_alternate ? std::optional(Known::rewrite_22) : std::nullopt;
}

// Makes the change by key. False if there is no way to.
bool FilePair::change_aside(const Event& event, const VerbResult& subject, VerbResult& result) {
  ShadowFile* const side = side_door();
  if (!side) return false;
  side->replica().load(event);
  side->aim_at(subject);
  static_cast<void>(side->replica().clip_length());
  result = side->perform(event.verb);
  return true;
}

bool FilePair::undo(const Event& event, const VerbResult& subject, const VerbResult& before) {
  ShadowFile* const side = side_door();
  if (!side) return false;
  if (event.verb == FileVerb::write) {
    side->aim_at(subject);
    return side->perform(FileVerb::erase).ok();
  }
  if (!before.ok()) return false;
  side->aim_at(before);
  side->replica().set_length(before.record.size());
  return side->perform(event.verb == FileVerb::erase ? FileVerb::write : FileVerb::rewrite).ok();
}

}  // namespace vsamt::shadow
