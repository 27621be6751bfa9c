#pragma once

#include <vector>

#include "base/bytes.h"
#include "schema/schema.h"

namespace vsamt::engine {

// Turns a sort key's elements into bytes whose unsigned order is the set's order.
class KeyFormat {
 public:
  KeyFormat() = default;
  KeyFormat(const schema::SortKey& key, const schema::Layout& layout);

  [[nodiscard]] std::size_t encoded_length() const { return encoded_length_; }

  // Where the elements lie in the record.
  [[nodiscard]] const schema::Segments& segments() const { return segments_; }

  // False if the record is too short to hold the key, or its value is suppressed.
  [[nodiscard]] bool is_present(Bytes record) const {
    return record.size() >= reach_ && (!suppress_ || !is_suppressed(record));
  }

  [[nodiscard]] bool same_in(Bytes record, Bytes other) const;

  // Whether `encoded` starts with the record's key. `scratch` may be overwritten.
  [[nodiscard]] bool is_key_of(Bytes record, Bytes encoded, Buffer& scratch) const {
    if (plain_ && segments_.size() == 1 && record.size() >= reach_) {
      return encoded.starts_with(Bytes(record.data() + segments_[0].offset, segments_[0].length));
    }
    scratch.clear();
    append_from_record(record, scratch);
    return encoded.starts_with(scratch);
  }

  // Bytes that a short record lacks count as zeros.
  void append_from_record(Bytes record, Buffer& out) const;

  // `elements` are the key's elements end to end, or a leading part of them.
  void append_from_elements(Bytes elements, Buffer& out) const;

  // Equal for formats that give every record the same encoded key.
  [[nodiscard]] Buffer signature() const;

 private:
  struct Part {
    schema::Segment at;
    schema::Encoding number = schema::Encoding::text;  // Text for all that compare as bytes.
    schema::SignForm sign = schema::SignForm::trailing;
    bool natural = false;
    bool descending = false;
    std::string weights;

    auto fields() { return std::tie(at, number, sign, natural, descending, weights); }
  };

  static void append_part(const Part& part, Bytes value, Buffer& out);
  [[nodiscard]] bool is_suppressed(Bytes record) const;

  std::vector<Part> parts_;
  schema::Segments segments_;
  std::optional<std::uint8_t> suppress_;
  std::size_t reach_ = 0;
  std::size_t encoded_length_ = 0;
  bool plain_ = true;
};

}  // namespace vsamt::engine
