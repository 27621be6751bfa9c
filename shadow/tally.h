#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/limits.h"
#include "shadow/known.h"

namespace vsamt::shadow {

// Text that needs no allocation. What is too long is cut.
template <std::size_t Size>
struct FixedText {
  void set(std::string_view text) { bytes[text.copy(bytes, Size - 1)] = '\0'; }
  void set_once(std::string_view text) {
    if (empty()) set(text);
  }
  [[nodiscard]] bool empty() const { return bytes[0] == '\0'; }
  [[nodiscard]] std::string_view view() const { return bytes; }

  char bytes[Size];
};

struct FileTally {
  FixedText<256> name;
  FixedText<512> gap;  // Why some of its verbs were not compared.
  std::uint64_t verbs;
  std::uint64_t records;  // Read from both sides.
  std::uint64_t differences;
  std::uint64_t known;
  bool out_of_step;  // The database has missed a change, so no more is compared.
};

// The counts of a shadow run. They lie in shared memory, so they outlive a
// comparer that dies.
struct RunTally {
  // Finds or adds a row. Throws Error if there are too many.
  [[nodiscard]] FileTally& file(std::string_view name);
  [[nodiscard]] std::span<const FileTally> files() const { return {rows.data(), row_count}; }

  FixedText<1024> stopped;  // Why comparing ended before the program did.
  bool finished;            // Every verb was seen, and the last commit returned.
  std::array<std::uint64_t, known_rows.size()> known;
  std::atomic<std::uint64_t> findings;
  std::uint64_t unlisted;  // Differences that were counted and not written out.
  std::size_t row_count;
  std::array<FileTally, limits::open_files> rows;
};

// These end with a newline.
[[nodiscard]] std::string summary_as_text(const RunTally& tally);
[[nodiscard]] std::string summary_as_json(const RunTally& tally, std::optional<int> exit_code);

}  // namespace vsamt::shadow
