#include "shadow/replica.h"

#include <dlfcn.h>

#include <algorithm>

#include "base/error.h"

namespace vsamt::shadow {
namespace {

constexpr cob_field_attr text_form{.type = COB_TYPE_ALPHANUMERIC};

cob_field text_item(Buffer& bytes) {
  return {bytes.size(), reinterpret_cast<unsigned char*>(bytes.data()), &text_form};
}

void start_libcob(const std::string& path) {
  if (frontend::cobol::libcob_is_running()) return;
  constexpr int how = RTLD_LAZY | RTLD_GLOBAL;
  if (!dlopen(path.c_str(), how) && !dlopen("libcob.so.4", how)) {
    throw Error(std::string("libcob cannot be loaded: ") + dlerror(), Error::Kind::environment);
  }
  frontend::cobol::require_known_libcob();
  VSAMT_STOCK(cob_init)(0, nullptr);
}

}  // namespace

void Replica::Number::describe(const NumberImage& image) {
  bytes = image.bytes;
  form = {.type = image.type, .digits = image.digits, .scale = image.scale, .flags = image.flags};
  field = text_item(bytes);
  field.attr = &form;
}

void Replica::Number::take(Bytes value) { value.copy(bytes.data(), bytes.size()); }

Replica::Replica(FileImage image) : image_(std::move(image)), area_(image_.longest, ' ') {
  start_libcob(image_.libcob);
  use_programs_numbers();
  assigned_ = text_item(image_.assigned);
  record_ = named_record_ = text_item(area_);
  for (const KeyImage& key : image_.keys) split_keys_.emplace_back(key.item.size, ' ');
  for (const KeyImage& key : image_.keys) {
    cob_file_key& copy = keys_.emplace_back();
    copy.field = &items_.emplace_back(item_for(key.item));
    copy.tf_duplicates = key.duplicates;
    copy.tf_suppress = key.suppress.has_value();
    copy.char_suppress = key.suppress.value_or(0);
    copy.count_components = std::min<int>(key.parts.size(), COB_MAX_KEYCOMP);
    for (int part = 0; part < copy.count_components; ++part) {
      copy.component[part] = &items_.emplace_back(item_for(key.parts[part]));
    }
  }
  if (image_.organization == COB_ORG_RELATIVE) {
    slot_.describe(image_.slot.value_or(
        NumberImage{.type = COB_TYPE_NUMERIC_DISPLAY, .digits = 9, .bytes = "000000000"}));
    keys_.emplace_back().field = slot_.present();
  }
  if (image_.length) length_.describe(*image_.length);

  file_.select_name = image_.name.c_str();
  file_.assign = &assigned_;
  file_.record = &record_;
  file_.variable_record = length_.present();
  file_.keys = keys_.data();
  file_.nkeys = keys_.size();
  file_.record_min = image_.shortest;
  file_.record_max = image_.longest;
  file_.organization = image_.organization;
  file_.access_mode = image_.access;
  file_.flag_optional = image_.optional;
}

// libcob asks the running program how signs are written, and whether binary items are cut.
void Replica::use_programs_numbers() const {
  static cob_module program[4];  // Later versions add to the structure.
  program->ebcdic_sign = image_.ebcdic_sign;
  program->flag_binary_truncate = image_.binary_truncate;
  program->flag_filename_mapping = image_.maps_names;
  program->decimal_point = '.';
  VSAMT_STOCK(cob_get_global_ptr)()->cob_current_module = program;
}

cob_field Replica::item_for(const ItemImage& item) {
  static unsigned char elsewhere = 0;
  unsigned char* data = &elsewhere;
  if (item.offset && *item.offset < area_.size()) data = record_.data + *item.offset;
  if (item.split_key) data = text_item(split_keys_.at(*item.split_key)).data;
  return {item.size, data, &text_form};
}

void Replica::load(const Event& event) {
  use_programs_numbers();
  set_area(event.area);
  slot_.take(event.slot);
  length_.take(event.length);
  named_record_.size = event.record_size;
  key_item_ = event.key ? item_for(*event.key) : cob_field{};
  if (slot_.present()) key_item_ = slot_.field;
  key_length_.field = {};
  if (event.key_length) key_length_.describe(*event.key_length);
}

std::optional<std::size_t> Replica::compared_length() {
  if (key_length()) return VSAMT_STOCK(cob_get_int)(key_length());
  return key() ? std::optional(key()->size) : std::nullopt;
}

void Replica::set_area(Bytes bytes) { bytes.copy(area_.data(), area_.size()); }

std::int64_t Replica::slot(Bytes bytes) {
  slot_.take(bytes);
  return slot_.present() ? VSAMT_STOCK(cob_get_llint)(&slot_.field) : 0;
}

void Replica::set_slot(std::int64_t slot) {
  if (slot_.present()) VSAMT_STOCK(cob_set_int)(&slot_.field, static_cast<int>(slot));
}

void Replica::set_length(std::size_t length) {
  named_record_.size = length;
  if (length_.present()) VSAMT_STOCK(cob_set_int)(&length_.field, static_cast<int>(length));
}

bool Replica::clip_length() {
  const int most = static_cast<int>(named_record_.size);
  if (!length_.present() || VSAMT_STOCK(cob_get_int)(&length_.field) <= most) return false;
  set_length(most);
  return true;
}

}  // namespace vsamt::shadow
