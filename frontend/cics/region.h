#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "frontend/dd/dd.h"

// What a CICS region is made of.
namespace vsamt::frontend::cics {

inline constexpr std::size_t longest_commarea = 32763;

enum class Operation : std::uint8_t { read, update, add, erase, browse };

struct FileDefinition {
  enum class Status : std::uint8_t { enabled, closed, disabled };

  std::string spec;  // As the region gives it; may be empty.
  Dd dd;
  std::set<Operation> allowed = {Operation::read, Operation::update, Operation::add,
                                 Operation::erase, Operation::browse};
  Status status = Status::enabled;
  bool any_length = true;  // RECORDFORMAT(V), CICS's default, even over records of one length.
  std::optional<std::set<std::string>> transactions;  // Those that may use it, if not all.
};

struct TransactionDefinition {
  std::string program;
  std::string copybook;  // Of its COMMAREA; may be empty.
};

template <class Value>
using ByName = std::map<std::string, Value, std::less<>>;

struct Region {
  std::string applid = "VSAMT";
  std::string sysid = "CICS";
  std::string userid = "CICSUSER";
  std::string tnt;
  std::vector<std::string> library;  // Folders of modules.
  ByName<std::string> programs;      // Modules that the library does not have under their name.
  ByName<TransactionDefinition> transactions;
  ByName<FileDefinition> files;
  ByName<std::string> queues;  // Transient data, each with its file if it is extrapartition.
};

}  // namespace vsamt::frontend::cics
