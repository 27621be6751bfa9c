#include "migrate/inspect/key_search.h"

#include <algorithm>

#include "base/limits.h"
#include "base/text.h"

namespace vsamt::migrate {
namespace {

constexpr std::size_t most_items = 40;
constexpr std::size_t most_candidates = 5;
constexpr std::size_t most_records_kept = 20000;
constexpr std::size_t most_bytes_kept = std::size_t{16} << 20;

}  // namespace

KeySearch::KeySearch(const schema::Layout* layout) : start_({{0, limits::key_length}}) {
  if (layout) add_items(layout->elements);
}

void KeySearch::add_items(const std::vector<schema::Element>& elements) {
  for (const schema::Element& element : elements) {
    past_variable_table_ |= !element.depending_on.empty();
    if (past_variable_table_ || items_.size() == most_items) return;
    if (element.occurs_max != 0 || !element.redefines.empty() || element.length == 0 ||
        element.encoding >= schema::Encoding::floating) {
      continue;
    }
    const bool is_group = element.encoding == schema::Encoding::group;
    const bool is_key = element.name.find("KEY") != std::string::npos;
    if (!element.is_filler() && element.length <= limits::key_length && (!is_group || is_key)) {
      items_.push_back({element.name, is_group, OrderWatch({{element.offset, element.length}})});
    }
    add_items(element.children);
    if (element.starts_record()) return;
  }
}

void KeySearch::see(Bytes original, Bytes converted, std::uint64_t number) {
  for (Item& item : items_) item.watch.see(original, converted, number);
  start_.see(original, converted, number);
  shortest_ = kept_.empty() ? original.size() : std::min(shortest_, original.size());
  const auto differs = std::mismatch(last_.begin(), last_.end(), original.begin(), original.end());
  telling_ = std::max<std::size_t>(telling_, differs.first - last_.begin() + 1);
  last_ = original.substr(0, limits::key_length);
  if (kept_.size() < most_records_kept && bytes_kept_ < most_bytes_kept) {
    bytes_kept_ += kept_.emplace_back(converted).size();
  }
}

bool KeySearch::is_unique(const schema::Segments& key) const {
  if (schema::reach(key) > shortest_) return false;
  std::vector<Bytes> values;
  for (const Buffer& record : kept_)
    values.push_back(Bytes(record).substr(key[0].offset, key[0].length));
  std::sort(values.begin(), values.end());
  return std::adjacent_find(values.begin(), values.end()) == values.end();
}

// The first bytes, if they ascend: up to the end of a field, or else of a run of digits.
KeyCandidate KeySearch::leading_bytes() const {
  if (!start_.ascends() || telling_ > std::min(shortest_, limits::key_length)) return {};
  auto length = static_cast<std::uint32_t>(telling_);
  std::vector<std::string> names;
  for (const Item& item : items_) {
    const schema::Segment bytes = item.watch.key().front();
    if (item.is_group || bytes.offset >= telling_) continue;
    names.push_back(item.name);
    length = std::max(length, bytes.end());
  }
  const auto all_digits = [&](std::size_t at) {
    return std::all_of(kept_.begin(), kept_.end(),
                       [&](const Buffer& record) { return is_digit(record[at]); });
  };
  while (items_.empty() && length < std::min(shortest_, limits::key_length) &&
         all_digits(length - 1) && all_digits(length)) {
    ++length;
  }
  if (length > std::min(shortest_, limits::key_length)) return {};
  return {{{0, length}}, join(names, " + "), true, start_.change()};
}

std::vector<KeyCandidate> KeySearch::candidates() const {
  std::vector<KeyCandidate> found;
  if (kept_.size() < 2) return found;
  const auto add = [&](KeyCandidate candidate) {
    const auto is_same = [&](const KeyCandidate& other) { return other.key == candidate.key; };
    if (!candidate.key.empty() && std::none_of(found.begin(), found.end(), is_same)) {
      found.push_back(std::move(candidate));
    }
  };
  const auto add_items_if = [&](auto is_wanted) {
    for (const Item& item : items_) {
      if (found.size() < most_candidates && is_wanted(item) && is_unique(item.watch.key())) {
        add({item.watch.key(), item.name, item.watch.ascends(), item.watch.change()});
      }
    }
  };
  add_items_if([](const Item& item) { return item.watch.ascends() && item.is_group; });
  const bool is_composite = !items_.empty() && telling_ > items_.front().watch.key().front().end();
  const bool is_long = telling_ > 32;  // Then a later field that ascends is the likelier key.
  if (!is_composite || !is_long) add(leading_bytes());
  add_items_if([](const Item& item) { return item.watch.ascends(); });
  add(leading_bytes());
  add_items_if([](const Item&) { return true; });

  if (items_.empty() && !found.empty()) {
    add({{{0, static_cast<std::uint32_t>(telling_)}}, "", true, start_.change()});
  }

  // With no copybook and no order, the fewest leading bytes that are unique.
  for (std::uint32_t length = 1; found.empty() && items_.empty() && length <= 32; ++length) {
    if (is_unique({{0, length}})) add({{{0, length}}, "", false, start_.change()});
  }
  return found;
}

}  // namespace vsamt::migrate
