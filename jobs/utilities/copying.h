#pragma once

#include <functional>
#include <string>

#include "base/source/diagnostics.h"
#include "jobs/data_sets/records.h"

// What the utilities have in common.
namespace vsamt::jobs {

// A utility's printed output: the DD of this name, or else standard output.
class Printout {
 public:
  Printout(Step& step, const std::string& dd_name);
  Printout(Step& step, const Allocation& dd);

  // One line, or several.
  void print(std::string_view text);
  void close() { writer_.close(); }

 private:
  DdWriter writer_;
};

// Runs a utility that does all of its work or none. An Error is printed and reported, the work is
// rolled back, and the result is `failure_code`.
[[nodiscard]] int all_or_nothing(Step& step, const std::string& print_dd, int failure_code,
                                 const std::function<int(Printout&)>& work);

// Throws the first error, as one line.
void require_no_errors(const Diagnostics& diagnostics);

// Whether both DDs lead to the same records of the database.
[[nodiscard]] bool are_same_records(Step& step, const Allocation& input, const Allocation& output);

// Throws Error if they do.
void require_different_files(Step& step, const Allocation& input, const Allocation& output);

// A run unit loses its snapshot when it starts to write. So a copy from one database file into
// another reads all of its input first.
[[nodiscard]] bool must_read_first(const Allocation& input, const Allocation& output);

// How many bytes of records a utility may hold meanwhile.
[[nodiscard]] std::size_t sort_memory(const Step& step);

// Whether a DD is a database file that an OPEN may empty.
[[nodiscard]] bool is_reusable(Step& step, const Allocation& dd);

}  // namespace vsamt::jobs
