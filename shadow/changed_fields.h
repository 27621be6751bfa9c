#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "schema/record/layout.h"

namespace vsamt::schema {
class RecordPlan;
}
namespace vsamt::dictionary {
class Dictionary;
}
namespace vsamt::protocol {
struct FileFacts;
}

namespace vsamt::shadow {

struct ChangedField {
  std::string name;
  std::string in_file;
  std::string in_database;
};

// Says where two versions of a record differ: by field, or else by position.
class FieldFinder {
 public:
  // Uses `given`, else the data set's copybook, else the record of a schema that a user wrote.
  FieldFinder(const schema::Layout* given, const protocol::FileFacts& facts,
              dictionary::Dictionary& dictionary, schema::SignConvention sign);
  ~FieldFinder();

  [[nodiscard]] std::vector<ChangedField> compare(Bytes in_file, Bytes in_database);

 private:
  std::unique_ptr<schema::RecordPlan> plan_;
  schema::SignConvention sign_;
};

}  // namespace vsamt::shadow
