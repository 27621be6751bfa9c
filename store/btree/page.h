#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace vsamt::store {

// Four of these, with their row headers, fill a 16 KB SQLite page.
inline constexpr std::size_t page_size = 4072;
using PageBytes = std::array<char, page_size>;

// An index's id above the number of the page within that index.
enum class PageId : std::uint64_t {};

inline constexpr int page_number_bits = 36;
inline constexpr std::uint64_t highest_page_number = (std::uint64_t{1} << page_number_bits) - 1;
inline constexpr std::size_t deepest_tree = 24;

constexpr PageId page_of(std::uint64_t index, std::uint64_t number) {
  return PageId{index << page_number_bits | (number & highest_page_number)};
}

// Where index pages are kept.
class PageFile {
 public:
  virtual ~PageFile() = default;

  // False if there is no such page.
  [[nodiscard]] virtual bool load(PageId id, PageBytes& bytes) = 0;
  virtual void insert(PageId id, const PageBytes& bytes) = 0;
  virtual void update(PageId id, const PageBytes& bytes) = 0;

  // Ranges include both ends.
  virtual void erase(PageId first, PageId last) = 0;
  [[nodiscard]] virtual std::optional<PageId> highest(PageId first, PageId last) = 0;

  // Throws the Error that says so.
  [[noreturn]] virtual void report_damage(PageId id) = 0;
};

}  // namespace vsamt::store
