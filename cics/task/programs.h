#pragma once

#include <csetjmp>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/cics/region.h"
#include "frontend/cobol/libcob.h"

namespace vsamt::frontend::cics {

// Loads a region's modules, calls them, and gives them fresh working storage. A process has one.
class Programs {
 public:
  using Entry = int (*)(void* eib, void* commarea);

  explicit Programs(const Region& region) : region_(region) {}

  // Throws Error if the program cannot be loaded.
  [[nodiscard]] Entry find(std::string_view name);

  void call(Entry entry, void* eib, void* commarea);

  // Returns from the innermost `call`, out of any subprograms. No frame in between may own
  // anything.
  [[noreturn]] void leave();

  // Each of those loses what the programs would have freed, such as their LOCAL-STORAGE.
  [[nodiscard]] std::size_t times_left() const { return times_left_; }

  // The COBOL program that is running, and whether `call` called it itself.
  [[nodiscard]] static cob_module* running();
  [[nodiscard]] bool is_outermost(const cob_module* module) const;
  [[nodiscard]] static bool is_active(std::string_view name);

  // libcob has just given a program its first values.
  void note_initialized(const char* name) { initialized_.emplace_back(name); }

  // Programs that were initialized after a mark will be initialized again.
  [[nodiscard]] std::size_t mark() const { return initialized_.size(); }
  void refresh_since(std::size_t mark);
  static void refresh(const std::string& name);

 private:
  struct Frame {
    std::jmp_buf exit;
    cob_module* caller;
    Frame* outer;
  };

  [[nodiscard]] std::string path_of(const std::string& name) const;
  void start_libcob() const;

  const Region& region_;
  ByName<Entry> entries_;
  std::vector<std::string> initialized_;
  Frame* frame_ = nullptr;
  std::size_t times_left_ = 0;
};

}  // namespace vsamt::frontend::cics
