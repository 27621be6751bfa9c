#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <vector>

#include "base/bytes.h"

// The stored form of plain values (docs/internals/storage-format.md).
//
// A struct takes part by listing its members in `auto fields() { return std::tie(...); }`.
// Members missing from the end of a stored struct keep their defaults, so a struct may gain
// members at the end of that list, and an enum may gain values at its end. Nothing else may move.
namespace vsamt::codec {

void write_number(Buffer& out, std::uint64_t value);

// These consume the front of `in`, and throw Error if it is cut short.
std::uint64_t read_number(Bytes& in);
Bytes read_counted(Bytes& in);

// Bounds the recursion of reading damaged or hostile bytes.
int deeper(int depth);

// Bounds their memory: an item of a list cannot be far larger than the bytes that stood for it.
void require_proportion(std::size_t stored_size, std::size_t size);

template <class T>
inline constexpr bool is_vector = false;
template <class T>
inline constexpr bool is_vector<std::vector<T>> = true;
template <class T>
inline constexpr bool is_optional = false;
template <class T>
inline constexpr bool is_optional<std::optional<T>> = true;

template <class T>
void write(Buffer& out, const T& value) {
  if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    write_number(out, static_cast<std::uint64_t>(value));
  } else if constexpr (std::is_convertible_v<T, Bytes>) {
    write_number(out, value.size());
    out += value;
  } else if constexpr (is_vector<T>) {
    write_number(out, value.size());
    for (const auto& item : value) write(out, item);
  } else if constexpr (is_optional<T>) {
    write(out, value.has_value());
    if (value) write(out, *value);
  } else {
    Buffer body;
    std::apply([&](const auto&... field) { (write(body, field), ...); },
               const_cast<T&>(value).fields());
    write(out, body);
  }
}

template <class T>
void read(Bytes& in, T& value, int depth = 0) {
  if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    value = static_cast<T>(read_number(in));
  } else if constexpr (std::is_convertible_v<T, Bytes>) {
    value = read_counted(in);
  } else if constexpr (is_vector<T>) {
    value.clear();
    for (auto count = read_number(in); count > 0; --count) {
      const std::size_t before = in.size();
      read(in, value.emplace_back(), depth);
      require_proportion(before - in.size(), sizeof value.back());
    }
  } else if constexpr (is_optional<T>) {
    value.reset();
    if (read_number(in) != 0) read(in, value.emplace(), depth);
  } else {
    Bytes body = read_counted(in);
    depth = deeper(depth);
    std::apply([&](auto&... field) { ((body.empty() ? void() : read(body, field, depth)), ...); },
               value.fields());
  }
}

template <class T>
Buffer encode(const T& value) {
  Buffer out;
  write(out, value);
  return out;
}

template <class T>
T decode(Bytes in) {
  T value{};
  read(in, value);
  return value;
}

}  // namespace vsamt::codec
