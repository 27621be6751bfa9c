#pragma once

#include <memory>
#include <unordered_map>

#include "frontend/acb/rpl.h"
#include "frontend/macros/blocks.h"

namespace vsamt::frontend::macros {

// What VSAM remembers for one RPL, or one chain.
struct String {
  String(Acb& acb, std::uint64_t rpl_serial) : rpl(acb), serial(rpl_serial) {}

  Rpl rpl;
  std::uint64_t serial;
  Buffer located;  // The record that GET LOC points at.
};

// What an ACB owns from OPEN to CLOSE.
class MacroFile {
 public:
  explicit MacroFile(RunUnit& run_unit);
  ~MacroFile();
  MacroFile(const MacroFile&) = delete;
  MacroFile& operator=(const MacroFile&) = delete;

  [[nodiscard]] Acb& acb() { return acb_; }

  // No other OPEN in this process has the same.
  [[nodiscard]] std::uint64_t id() const { return id_; }

  // The first makes one if the RPL has none.
  [[nodiscard]] String& string_of(const vsamt_rpl& rpl);
  [[nodiscard]] String* find_string(const vsamt_rpl& rpl);

  // Ends the RPL's strings in every open file.
  static void forget(const vsamt_rpl& rpl);

  // An asynchronous request awaits CHECK, and its file has not been closed since.
  [[nodiscard]] static bool is_active(const vsamt_rpl& rpl);

 private:
  Acb acb_;
  std::uint64_t id_;
  std::unordered_map<const vsamt_rpl*, std::unique_ptr<String>> strings_;
};

// Null unless the RPL names an ACB that is open.
[[nodiscard]] MacroFile* file_of(const vsamt_rpl& rpl);

}  // namespace vsamt::frontend::macros
