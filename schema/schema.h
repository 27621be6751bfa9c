#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "schema/record/layout.h"

// A valid schema as a plain value. Names are upper case.
namespace vsamt::schema {

// Clauses that have no effect here, as PUNCH prints them.
using InertClauses = std::vector<std::string>;

enum class Duplicates : std::uint8_t { not_allowed, first, last, by_dbkey };

struct KeyField {
  std::string element;
  bool descending = false;
  std::string collation;  // A code page whose order the bytes take; empty for their own.
  std::string weights;    // With a collation: the rank of each of the 256 bytes.

  auto fields() { return std::tie(element, descending, collation, weights); }
};

struct SortKey {
  std::vector<KeyField> parts;  // Empty: KEY IS DBKEY, or no key.
  bool dbkey_descending = false;
  Duplicates duplicates = Duplicates::not_allowed;
  bool natural = false;
  std::optional<std::uint8_t> suppress;  // A key of only this byte stays out of the index.

  auto fields() { return std::tie(parts, dbkey_descending, duplicates, natural, suppress); }
};

struct Area {
  std::string name;
  InertClauses inert;

  auto fields() { return std::tie(name, inert); }
};

enum class Location : std::uint8_t { calc, via, direct };

inline constexpr std::uint32_t first_record_id = 1001;  // Of those assigned automatically.

struct Record {
  std::string name;
  std::uint32_t id = 0;
  Location location = Location::direct;
  SortKey calc_key;
  std::string via_set;
  std::string area;
  bool keeps_length = false;  // It calls ESVSPVLR.
  Layout layout;
  InertClauses inert;

  auto fields() {
    return std::tie(name, id, location, calc_key, via_set, area, keeps_length, layout, inert);
  }
};

struct Member {
  std::string record;
  bool mandatory = true;
  bool automatic = true;
  SortKey key;
  InertClauses inert;

  auto fields() { return std::tie(record, mandatory, automatic, key, inert); }
};

enum class Order : std::uint8_t { first, last, next, prior, sorted };
enum class SetMode : std::uint8_t { chain, index };

struct Set {
  std::string name;
  Order order = Order::last;
  SetMode mode = SetMode::index;
  std::string owner;  // Empty: SYSTEM.
  std::string area;   // Of a system owner.
  std::vector<Member> members;
  InertClauses inert;

  [[nodiscard]] bool system_owned() const { return owner.empty(); }
  auto fields() { return std::tie(name, order, mode, owner, area, members, inert); }
};

struct Schema {
  std::string name;
  std::uint32_t version = 1;
  std::vector<Area> areas;
  std::vector<Record> records;
  std::vector<Set> sets;
  InertClauses inert;

  auto fields() { return std::tie(name, version, areas, records, sets, inert); }
};

// The item with this name, or null.
template <class Items>
auto* find_named(Items& items, std::string_view name) {
  for (auto& item : items) {
    if (item.name == name) return &item;
  }
  return static_cast<decltype(items.data())>(nullptr);
}

// The set's member of this record type, or null.
template <class AnySet>
auto* find_member(AnySet& set, std::string_view record) {
  for (auto& member : set.members) {
    if (member.record == record) return &member;
  }
  return static_cast<decltype(set.members.data())>(nullptr);
}

template <class Item>
std::vector<std::string> names_of(const std::vector<Item>& items) {
  std::vector<std::string> names;
  for (const Item& item : items) names.push_back(item.name);
  return names;
}

}  // namespace vsamt::schema
