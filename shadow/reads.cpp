// START and READ on both sides of a FilePair.

#include <utility>

#include "shadow/file_pair.h"

namespace vsamt::shadow {
namespace {

// Two successes with one record.
std::optional<Known> classify_success(Status theirs, Status ours) {
  if (ours == Status::wrong_length) return Known::length_04;
  const bool duplicate =
      theirs == Status::duplicate_alternate || ours == Status::duplicate_alternate;
  return duplicate ? std::optional(Known::duplicate_02) : std::nullopt;
}

}  // namespace

void FilePair::choose_reference(const Event& event) {
  reference_ = twin_.key_of_reference();
  adrift_ = succeeded(Status{event.status}) ? std::nullopt : std::optional(Known::read_46);
  ahead_.reset();
  astray_ = went_backward_ = just_opened_ = false;
  partial_start_.clear();
}

void FilePair::note_write(const VerbResult& written) {
  if (!just_opened_ || !is_indexed() || mode_ != COB_OPEN_I_O) return;
  Buffer key = rank_of(written, 0);
  if (!lowest_written_ || key < *lowest_written_) lowest_written_ = std::move(key);
}

bool FilePair::is_in_partial_start(const VerbResult& answer) {
  return !partial_start_.empty() && answer.ok() &&
         rank_of(answer, reference_).starts_with(partial_start_);
}

// Why the file's sequential READ may pass over a record that it has.
std::optional<Known> FilePair::classify_passed_over(const VerbResult& ours) {
  if (just_opened_ && lowest_written_ && rank_of(ours, 0) >= *lowest_written_) {
    return Known::open_position;
  }
  if (went_backward_ && is_in_partial_start(ours)) return Known::start_partial;
  return std::nullopt;
}

void FilePair::start(const Event& event) {
  const VerbResult ours = twin_.perform(FileVerb::start, event.option);
  choose_reference(event);
  if (event.option == COB_LE && is_indexed() && ours.ok()) {
    const Buffer whole = rank_of(subject_of(event), reference_);
    const std::size_t length = twin_.replica().compared_length().value_or(whole.size());
    if (length < whole.size()) partial_start_ = whole.substr(0, length);
  }
  if (ours.status == Status{event.status}) return;
  add(event, {.key = key_text(subject_of(event), reference_), .in_database = ours.status});
  if (!ours.ok() && !adrift_) ahead_ = {Status::at_end};
}

void FilePair::read(const Event& event) {
  const VerbResult ours = twin_.perform(FileVerb::read, event.option);
  choose_reference(event);
  const VerbResult theirs = record_read(event);
  compare_read(event, theirs, ours);
  if (!theirs.ok() || ours.ok()) return;
  // Go on from where the missing record would be.
  twin_.replica().load(event);
  if (!twin_.perform(FileVerb::start, COB_GT).ok()) ahead_ = {Status::at_end};
}

// The two sides are merged by key, so a record that one lacks is one difference.
void FilePair::read_next(const Event& event) {
  const bool backward = (event.option & (COB_READ_PREVIOUS | COB_READ_LAST)) != 0;
  const bool turned = std::exchange(went_backward_, backward) != backward;
  if (turned || (event.option & (COB_READ_FIRST | COB_READ_LAST))) ahead_.reset();
  VerbResult ours =
      ahead_ ? *std::exchange(ahead_, {}) : twin_.perform(FileVerb::read_next, event.option);
  const VerbResult theirs = record_read(event);
  ++record_number_;
  if (!is_keyed() || adrift_) return compare_read(event, theirs, ours);

  const auto precedes = [&](const VerbResult& one, const VerbResult& other) {
    if (!one.ok() || !other.ok()) return one.ok() && other.status == Status::at_end;
    const int order = rank_of(one, reference_).compare(rank_of(other, reference_));
    return backward ? order > 0 : order < 0;
  };
  while (precedes(ours, theirs)) {
    const std::optional<Known> known = classify_passed_over(ours);
    add(event, {.key = key_text(ours),
                .known = known,
                .note = known ? "only the database gives this record"
                              : "only the database has this record here"});
    ours = twin_.perform(FileVerb::read_next, backward ? COB_READ_PREVIOUS : COB_READ_NEXT);
  }
  just_opened_ = false;
  if (!precedes(theirs, ours)) {
    partial_start_.clear();
    return compare_read(event, theirs, ours);
  }
  ShadowFile* const side = !backward && is_in_partial_start(theirs) ? side_door() : nullptr;
  if (const VerbResult found = side ? side->find(theirs) : VerbResult{Status::not_found};
      found.ok()) {
    add(event, {.key = key_text(theirs),
                .known = Known::start_partial,
                .note = "only the file gives this record"});
    compare_records(event, theirs, found);
  } else {
    add(event, {.key = key_text(theirs), .note = "only the file has this record here"});
  }
  ahead_ = std::move(ours);
  last_read_ = theirs;
  astray_ = true;
}

VerbResult FilePair::record_read(const Event& event) {
  const Status status{event.status};
  if (!succeeded(status)) return {status};
  return {status, event.record_read, twin_.replica().slot(event.slot_after)};
}

Buffer FilePair::rank_of(const VerbResult& answer, std::size_t key_number) {
  if (is_indexed()) return twin_.key_of(answer.record, key_number);
  Buffer rank;
  append_big_endian(rank, sizeof answer.slot, answer.slot);
  return rank;
}

void FilePair::compare_read(const Event& event, const VerbResult& theirs, const VerbResult& ours) {
  const bool both_read = theirs.ok() && ours.ok();
  const bool same_record = both_read && rank_of(theirs, 0) == rank_of(ours, 0);
  astray_ = theirs.ok() && !same_record;
  if (theirs.ok()) last_read_ = theirs;
  if (same_record) {
    if (adrift_ == Known::slot_position) adrift_.reset();
    if (theirs.status != ours.status) {
      add(event, {.key = key_text(theirs),
                  .in_database = ours.status,
                  .known = classify_success(theirs.status, ours.status)});
    }
    return compare_records(event, theirs, ours);
  }
  if (!theirs.ok() && theirs.status == ours.status) return;

  Difference finding{.in_database = ours.status};
  if (theirs.ok() || ours.ok()) finding.key = key_text(theirs.ok() ? theirs : ours);
  if (event.verb == FileVerb::read) {
    finding.key = key_text(subject_of(event), reference_);
    const bool absent = theirs.status == Status::at_end && ours.status == Status::not_found;
    if (absent) finding.known = Known::optional_23;
  } else if (adrift_ != Known::read_46 || ours.status == Status::no_next_record) {
    finding.known = adrift_;
  }
  if (both_read) {
    finding.note = "the file gave " + key_text(theirs) + ", the database " + key_text(ours);
    const bool one_group = rank_of(theirs, reference_) == rank_of(ours, reference_);
    if (one_group) finding.known = Known::duplicate_order;
  }

  // A known cause excuses the position, and not the record.
  ShadowFile* const side = finding.known && theirs.ok() ? side_door() : nullptr;
  const VerbResult found = side ? side->find(theirs) : VerbResult{Status::not_found};
  if (side && !found.ok()) {
    finding = {.key = key_text(theirs),
               .in_database = found.status,
               .note = "only the file has this record"};
  }
  add(event, std::move(finding));
  if (found.ok()) compare_records(event, theirs, found);
}

void FilePair::compare_records(const Event& event, const VerbResult& theirs,
                               const VerbResult& ours) {
  ++row_->records;
  if (theirs.record == ours.record) return;
  Buffer in_file = theirs.record;
  Buffer in_database = ours.record;
  if (image().organization == COB_ORG_LINE_SEQUENTIAL) {
    in_file.resize(image().longest, ' ');
    in_database.resize(image().longest, ' ');
    if (in_file == in_database) return;
  }
  if (!fields_) {
    auto given = setting_.copybooks.find(binding_.dd_name);
    if (given == setting_.copybooks.end()) given = setting_.copybooks.find(twin_.facts().data_set);
    using schema::SignConvention;
    fields_.emplace(given == setting_.copybooks.end() ? nullptr : &given->second, twin_.facts(),
                    setting_.run_unit.channel(),
                    image().ebcdic_sign ? SignConvention::ebcdic : SignConvention::ascii);
  }
  add(event, {.key = key_text(theirs), .fields = fields_->compare(in_file, in_database)});
}

}  // namespace vsamt::shadow
