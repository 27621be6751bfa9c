#pragma once

#include <optional>

#include "engine/links.h"
#include "engine/network.h"

// The entries of a set's index: how their keys are made, and where a new member goes.
namespace vsamt::engine {

// What the keys of one set occurrence start with.
[[nodiscard]] Buffer occurrence_prefix(const SetType& set, Serial owner);

[[nodiscard]] Serial owner_in(const SetType& set, Bytes entry);

// The record's place in the set, or nothing if it is not connected.
[[nodiscard]] std::optional<Link> link_of(const Membership& member, DbKey key, Bytes links);

// As in VSAM, a system-owned index leaves out a record that lacks its key.
[[nodiscard]] inline bool has_entry(const Membership& member, Bytes data) {
  return member.set->owner || member.key.is_present(data);
}

// Makes `entry` the key of a member's entry, up to its stamp.
void start_entry(const Membership& member, Serial owner, Bytes data, Buffer& entry);

void finish_entry(const SetType& set, std::uint64_t stamp, Buffer& entry);

// Makes `entry` the key of a stored record's entry. False if it has none, or does not exist.
[[nodiscard]] bool find_entry(const Membership& member, DbKey key, Buffer& entry);

// Whether a record has the sort key of the entry that led to it. `scratch` is overwritten.
[[nodiscard]] inline bool matches_entry(const Membership& member, Bytes entry, Bytes data,
                                        Buffer& scratch) {
  return member.key.is_key_of(data, entry.substr(member.set->owner_width), scratch);
}

// The stamp of a member that joins now. `beside` is the entry of current of set, or empty for the
// owner, and matters to the orders NEXT and PRIOR, which may restamp other members to make room.
[[nodiscard]] std::uint64_t new_stamp(const Network& network, const Membership& member, DbKey key,
                                      Serial owner, Bytes beside);

// The stamp of a member that goes after all others that sort equal, whatever the set's order.
[[nodiscard]] std::uint64_t last_stamp(const Membership& member, DbKey key);

// What the set's counter of stamps must have reached for a member to have this one.
[[nodiscard]] std::uint64_t stamps_taken_for(const Membership& member, std::uint64_t stamp);

}  // namespace vsamt::engine
