#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "base/bytes.h"

namespace vsamt::shadow {

// Holds the ring's address, for the programs of a shadow run.
inline constexpr const char* ring_variable = "VSAMT_RUN_SHADOW";

// A queue of messages in shared memory, from any number of processes to one reader.
//
// A writer needs no descriptor, no disk space and no signal, so nothing that befalls the reader
// can reach it. Once a message is lost the ring is shut, so what the reader gets has no holes.
// The memory goes with the last process that has it.
class Ring {
 public:
  enum class State : std::uint32_t {
    open,
    shut,  // By the reader's side.
    overflowed,
    no_memory,
    interrupted,
    unknown_libcob,
    uses_vsamt,
  };

  // A writer waits for room until the reader has stood still for `patience`. Throws Error.
  [[nodiscard]] static Ring create(std::chrono::seconds patience);

  // Nothing if this process cannot reach the ring.
  [[nodiscard]] static std::optional<Ring> attach(const std::string& address);

  [[nodiscard]] std::string address() const;

  // The first cause stays.
  void shut(State cause);
  [[nodiscard]] State state() const;

  // The same, counting a process that had no memory to attach the ring. It makes a system call.
  [[nodiscard]] State final_state() const;

  void write(Bytes message);

  // False if the ring is empty. Throws Error if a program has written over it.
  [[nodiscard]] bool read(Buffer& message);

  // The bytes read so far.
  [[nodiscard]] std::uint64_t progress() const;

 private:
  struct Shared;

  Ring(int id, Shared* shared) : id_(id), shared_(shared) {}

  [[nodiscard]] bool lock_for_writing();
  [[nodiscard]] bool await_room(std::size_t size);
  void copy_in(std::uint64_t place, Bytes bytes);
  void copy_out(std::uint64_t place, char* target, std::size_t size) const;

  int id_;
  Shared* shared_;
};

}  // namespace vsamt::shadow
