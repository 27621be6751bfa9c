#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace vsamt {

// Text that a user wrote, as card images: without byte-order mark, line ends or a final Ctrl-Z,
// and with tabs expanded to every eighth column.
class Source {
 public:
  // Throws Error for text that is over the size limit, UTF-16 or not text at all.
  Source(std::string name, std::string_view text);

  // "-" is standard input. Throws Error.
  static Source read(const std::string& path);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::vector<std::string>& lines() const { return lines_; }

 private:
  std::string name_;
  std::vector<std::string> lines_;
};

struct Place {
  std::size_t line = 0;    // From 1; 0 is the file as a whole.
  std::size_t column = 1;  // From 1, with tabs already expanded.
};

}  // namespace vsamt
