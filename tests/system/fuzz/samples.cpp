#include "tests/system/fuzz/samples.h"

#include <algorithm>
#include <filesystem>
#include <set>

#include "tests/support/workspace.h"

namespace vsamt::test::fuzz {
namespace {

// Appends the literal whose opening quote is at `at`, and returns the place after it.
std::size_t take_literal(std::string_view code, std::size_t at, Buffer& literal) {
  if (at > 0 && code[at - 1] == 'R') {
    const std::size_t open = code.find('(', at);
    const std::string closing = ")" + std::string(code.substr(at + 1, open - at - 1)) + "\"";
    const std::size_t close = std::min(code.find(closing, open), code.size());
    literal += code.substr(open + 1, close - open - 1);
    return close + closing.size();
  }
  for (++at; at + 1 < code.size() && code[at] != '"' && code[at] != '\n'; ++at) {
    const bool escaped = code[at] == '\\';
    const char c = code[at += escaped];
    const std::size_t control = escaped ? std::string_view("nrt").find(c) : std::string_view::npos;
    literal += control == std::string_view::npos ? c : "\n\r\t"[control];
  }
  return at + 1;
}

// Neighbours are joined, as the compiler joins them.
std::vector<Buffer> literals_in(std::string_view code) {
  std::vector<Buffer> literals;
  for (std::size_t at = 0, last = 0; (at = code.find('"', at)) != std::string_view::npos;) {
    if (literals.empty() || code.find_first_not_of(" \n", last) != at) literals.emplace_back();
    at = last = take_literal(code, at, literals.back());
  }
  return literals;
}

bool holds_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::any_of(parts.begin(), parts.end(),
                     [&](std::string_view part) { return text.find(part) != text.npos; });
}

}  // namespace

std::vector<Buffer> samples(std::initializer_list<std::string_view> paths,
                            std::initializer_list<std::string_view> words) {
  const std::string root = source_path("");
  std::set<Buffer> found;
  for (const char* folder : {"examples", "tests"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(root + folder)) {
      const std::string path = entry.path();
      if (!entry.is_regular_file() || !holds_any(path.substr(root.size()), paths)) continue;
      if (!path.ends_with(".cpp") && !path.ends_with(".h")) {
        found.insert(read_file(path));
        continue;
      }
      for (const Buffer& literal : literals_in(read_file(path))) {
        if (holds_any(literal, words)) found.insert(literal);
      }
    }
  }
  return {found.begin(), found.end()};
}

}  // namespace vsamt::test::fuzz
