#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <map>

#include "store/store.h"

namespace vsamt::store::sqlite {

// A set of rows as a sparse bitmap, which holds millions of neighbours in a megabyte.
class RowSet {
 public:
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bytes() const { return blocks_.size() * sizeof(Block); }

  [[nodiscard]] bool contains(Serial row) const {
    const auto found = blocks_.find(raw(row) / block_rows);
    return found != blocks_.end() && (found->second[word_of(row)] & bit_of(row)) != 0;
  }

  void insert(Serial row) {
    std::uint64_t& word = blocks_[raw(row) / block_rows][word_of(row)];
    size_ += (word & bit_of(row)) == 0;
    word |= bit_of(row);
  }

  // In ascending order.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const auto& [number, block] : blocks_) {
      for (std::size_t word = 0; word < block.size(); ++word) {
        for (std::uint64_t bits = block[word]; bits != 0; bits &= bits - 1) {
          visit(Serial{number * block_rows + word * 64 + std::countr_zero(bits)});
        }
      }
    }
  }

  void clear() {
    blocks_.clear();
    size_ = 0;
  }

 private:
  static constexpr std::size_t block_rows = 1 << 14;
  using Block = std::array<std::uint64_t, block_rows / 64>;

  static std::size_t word_of(Serial row) { return raw(row) % block_rows / 64; }
  static std::uint64_t bit_of(Serial row) { return std::uint64_t{1} << raw(row) % 64; }

  std::map<std::uint64_t, Block> blocks_;
  std::size_t size_ = 0;
};

}  // namespace vsamt::store::sqlite
