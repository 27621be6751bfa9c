#pragma once

#include "base/json.h"
#include "schema/value/field_value.h"

namespace vsamt::schema {

// A number keeps all of its digits, and an invalid one is null.
inline void write_value(JsonWriter& json, const FieldValue& value) {
  if (value.type == FieldValue::Type::invalid) {
    json.null();
  } else if (value.type == FieldValue::Type::number) {
    json.literal(value.text);
  } else {
    json.string(value.text);
  }
}

}  // namespace vsamt::schema
