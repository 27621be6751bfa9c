// The faults that a request has whatever the file holds, in the order in which VSAM reports them.

#include <limits>

#include "backend/vsam/vsam_file.h"

namespace vsamt::backend {

using dictionary::Organization;
using protocol::Addressing;
using protocol::Direction;
using protocol::Feedback;
using protocol::Intent;
using protocol::Mode;
using protocol::Search;
using protocol::Verb;

bool VsamFile::is_insert() const {
  return request_->verb == Verb::put && options().intent != Intent::update;
}

bool VsamFile::uses_argument() const {
  const protocol::Options& given = options();
  if (request_->verb == Verb::point ||
      (request_->verb == Verb::get && given.mode != Mode::sequential)) {
    return !given.last_record && given.search < Search::first;
  }
  return is_insert() && is(Organization::rrds) && given.mode != Mode::sequential;
}

bool VsamFile::is_generic() const {
  return options().generic && (options().direction == Direction::forward || options().two_way);
}

Feedback VsamFile::check_options() const {
  const protocol::Options& given = options();
  const bool backward = given.direction == Direction::backward;
  const bool keyed = given.addressing == Addressing::key;
  if ((given.last_record && !backward) || (given.mode == Mode::skip && (backward || !keyed)) ||
      given.addressing == Addressing::none ||
      (given.chained && (given.intent == Intent::update || request_->verb == Verb::erase)) ||
      (given.search > Search::at_or_after && !given.two_way)) {
    return Feedback::bad_options;
  }
  if (facts_.fmt.path && !keyed) return Feedback::addressed_on_path;
  if (is(Organization::rrds) && given.addressing == Addressing::address) {
    return Feedback::addressed_on_rrds;
  }
  return is(Organization::esds) && keyed ? Feedback::keyed_on_esds : Feedback::ok;
}

Feedback VsamFile::check_access() const {
  const protocol::Options& given = options();
  const Verb verb = request_->verb;
  const bool changes = verb == Verb::put || verb == Verb::erase;
  const bool opened = given.addressing == Addressing::key
                          ? opened_as_.keyed
                          : given.addressing == Addressing::address && opened_as_.addressed;
  if (!opened ||
      (!opened_as_.output && (changes || (verb == Verb::get && given.intent == Intent::update)))) {
    return Feedback::access_not_opened;
  }
  if (facts_.load_mode &&
      !(is_insert() && (given.mode == Mode::sequential || is(Organization::rrds)))) {
    return Feedback::not_in_load_mode;
  }
  if (given.locate && (changes || given.chained)) return Feedback::locate_not_allowed;
  if (verb == Verb::erase && facts_.fmt.organization == Organization::esds) {
    return Feedback::erase_on_esds;
  }
  if (!is_insert()) return Feedback::ok;
  if (is(Organization::ksds) && given.addressing == Addressing::address) {
    return Feedback::addressed_insert;
  }
  return given.direction == Direction::backward ? Feedback::backward_insert : Feedback::ok;
}

Feedback VsamFile::check_argument() const {
  if (options().addressing != Addressing::key || !uses_argument()) return Feedback::ok;
  if (is(Organization::rrds)) {
    // COBOL may start a browse from any number, in range or not.
    const bool names_a_slot = !options().two_way || options().search == Search::equal;
    const bool in_range =
        request_->number != 0 && request_->number <= std::numeric_limits<std::uint32_t>::max();
    return in_range || !names_a_slot ? Feedback::ok : Feedback::bad_slot;
  }
  const std::size_t length = request_->key.size();
  const bool fits = is_generic() ? length != 0 && length <= key_length_ : length >= key_length_;
  return fits ? Feedback::ok : Feedback::bad_key_length;
}

}  // namespace vsamt::backend
