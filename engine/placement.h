#pragma once

#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "store/store.h"

// Which of the store's objects hold a schema's data. It is kept beside the schema, under its name.
namespace vsamt::engine {

inline constexpr std::string_view schema_kind = "schema";
inline constexpr std::string_view placement_kind = "placement";

struct AreaPlace {
  std::string name;
  std::uint32_t slot = 0;
  store::ObjectId counters{};

  auto fields() { return std::tie(name, slot, counters); }
};

struct RecordPlace {
  std::string name;
  std::uint32_t slot = 0;
  store::ObjectId counters{};
  store::ObjectId table{};

  auto fields() { return std::tie(name, slot, counters, table); }
};

// The index's id also tags the set's links. Ids are never used twice, so the links of a set that
// was dropped or rebuilt mean nothing, and need no pass over the records to remove them.
struct SetPlace {
  std::string name;  // For a CALC key, calc_set_name(record).
  store::ObjectId counters{};
  store::ObjectId index{};

  auto fields() { return std::tie(name, counters, index); }
};

struct Placement {
  std::vector<AreaPlace> areas;
  std::vector<RecordPlace> records;
  std::vector<SetPlace> sets;

  [[nodiscard]] std::vector<store::ObjectId> counter_groups() const {
    std::vector<store::ObjectId> groups;
    for (const AreaPlace& area : areas) groups.push_back(area.counters);
    for (const RecordPlace& record : records) groups.push_back(record.counters);
    for (const SetPlace& set : sets) groups.push_back(set.counters);
    return groups;
  }

  auto fields() { return std::tie(areas, records, sets); }
};

inline std::string calc_set_name(const std::string& record) { return "CALC " + record; }

}  // namespace vsamt::engine
