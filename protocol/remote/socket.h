#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "base/bytes.h"
#include "base/error.h"

namespace vsamt::protocol {

// The other side has gone, stalled, or broken the protocol.
class LinkError : public Error {
 public:
  explicit LinkError(const std::string& text) : Error(text, Kind::storage) {}
};

// A Unix stream socket that carries frames: a 4-byte big-endian length, then that many bytes.
class Socket {
 public:
  using Duration = std::chrono::milliseconds;

  // Room for the definitions that the largest source text can give.
  static constexpr std::size_t longest_frame = std::size_t{64} << 20;

  // Nothing if no server listens there. Throws Error if one may, but cannot be reached.
  [[nodiscard]] static std::optional<Socket> connect(const std::string& path);

  // Replaces any socket at `path` by one that only its owner can open. Throws Error.
  [[nodiscard]] static Socket listen(const std::string& path);

  explicit Socket(int fd) : fd_(fd) {}
  Socket(Socket&& other) noexcept;
  Socket& operator=(Socket&&) = delete;
  ~Socket();

  [[nodiscard]] int fd() const { return fd_; }

  // How long the other side may stall within a frame, either way. By default, for ever.
  void limit_stalls(Duration patience) { patience_ = patience; }

  // Append a frame's bytes to the result, then call `end_frame`. Frames wait until `flush`.
  [[nodiscard]] Buffer& begin_frame();
  void end_frame();
  void abandon_frame() { out_.resize(frame_start_); }
  [[nodiscard]] std::size_t unsent() const { return out_.size(); }

  // These throw LinkError.
  enum class Patience { limited, endless };
  void flush(Patience patience = Patience::limited);

  // The next frame, borrowed until the next call; nothing if the other side has closed.
  [[nodiscard]] std::optional<Bytes> receive(std::size_t longest = longest_frame,
                                             std::optional<Duration> idle = std::nullopt);

 private:
  [[nodiscard]] bool fill(std::size_t wanted, std::optional<Duration> idle);
  void await(short events, std::optional<Duration> limit) const;

  int fd_;
  std::optional<Duration> patience_;
  Buffer out_;
  std::size_t frame_start_ = 0;
  Buffer in_;
  std::size_t in_start_ = 0;
  std::size_t in_end_ = 0;
};

// Where the central version of this database listens.
[[nodiscard]] std::string socket_path(const std::string& database);

}  // namespace vsamt::protocol
