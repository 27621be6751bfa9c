#include "shadow/ring.h"

#include <pthread.h>
#include <sys/shm.h>
#include <sys/stat.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <new>
#include <thread>

#include "base/error.h"
#include "base/text.h"

namespace vsamt::shadow {
namespace {

constexpr std::size_t ring_capacity = std::size_t{16} << 20;
constexpr std::size_t length_bytes = 4;

// A process that cannot map the ring can still set this bit of its mode, which has no other use.
constexpr unsigned short missed_mark = S_IXUSR;

bool is_mapped(const void* memory) { return reinterpret_cast<std::intptr_t>(memory) != -1; }

void mark_as_missed(int id) {
  shmid_ds status{};
  if (shmctl(id, IPC_STAT, &status) != 0) return;
  status.shm_perm.mode |= missed_mark;
  shmctl(id, IPC_SET, &status);
}

}  // namespace

struct Ring::Shared {
  std::uint64_t token;  // An id may be used again after the run.
  std::chrono::seconds patience;
  std::atomic<State> state;
  pthread_mutex_t writers;
  alignas(64) std::atomic<std::uint64_t> written;
  alignas(64) std::atomic<std::uint64_t> read;
  alignas(64) char bytes[ring_capacity];
};

Ring Ring::create(std::chrono::seconds patience) {
  const int id = shmget(IPC_PRIVATE, sizeof(Shared), S_IRUSR | S_IWUSR);
  if (id < 0) throw system_error("shared memory", "allocate it");
  void* memory = shmat(id, nullptr, 0);
  shmctl(id, IPC_RMID, nullptr);  // Linux still lets others attach it.
  if (!is_mapped(memory)) throw system_error("shared memory", "map it");

  auto* shared = new (memory) Shared;
  shared->token = std::chrono::system_clock::now().time_since_epoch().count();
  shared->patience = patience;
  pthread_mutexattr_t kind;
  pthread_mutexattr_init(&kind);
  pthread_mutexattr_setpshared(&kind, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&shared->writers, &kind);
  pthread_mutexattr_destroy(&kind);
  return {id, shared};
}

std::optional<Ring> Ring::attach(const std::string& address) {
  const auto number = parse_unsigned(split(address, ':').front());
  if (!number) return std::nullopt;
  const int id = static_cast<int>(*number);
  shmid_ds status{};
  if (shmctl(id, IPC_STAT, &status) != 0 || status.shm_segsz != sizeof(Shared)) return std::nullopt;
  void* memory = shmat(id, nullptr, 0);
  if (!is_mapped(memory)) {
    mark_as_missed(id);
    return std::nullopt;
  }
  const Ring ring(id, static_cast<Shared*>(memory));
  if (ring.address() == address) return ring;
  shmdt(memory);
  return std::nullopt;
}

std::string Ring::address() const {
  return std::to_string(id_) + ":" + std::to_string(shared_->token);
}

void Ring::shut(State cause) {
  State expected = State::open;
  shared_->state.compare_exchange_strong(expected, cause);
}

Ring::State Ring::state() const { return shared_->state; }

Ring::State Ring::final_state() const {
  shmid_ds status{};
  const bool missed = shmctl(id_, IPC_STAT, &status) == 0 && (status.shm_perm.mode & missed_mark);
  return missed ? State::no_memory : state();
}

std::uint64_t Ring::progress() const { return shared_->read; }

void Ring::write(Bytes message) {
  if (!lock_for_writing()) return shut(State::overflowed);
  if (await_room(length_bytes + message.size())) {
    const std::uint64_t place = shared_->written;
    char length[length_bytes];
    store_big_endian(length, length_bytes, message.size());
    copy_in(place, {length, length_bytes});
    copy_in(place + length_bytes, message);
    shared_->written = place + length_bytes + message.size();
  } else {
    shut(State::overflowed);
  }
  pthread_mutex_unlock(&shared_->writers);
}

bool Ring::lock_for_writing() {
  int result = pthread_mutex_trylock(&shared_->writers);
  if (result == EBUSY) {
    timespec limit{};
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_sec += shared_->patience.count();
    result = pthread_mutex_timedlock(&shared_->writers, &limit);
  }
  if (result != EOWNERDEAD) return result == 0;
  shut(State::interrupted);
  pthread_mutex_consistent(&shared_->writers);
  return true;
}

bool Ring::await_room(std::size_t size) {
  using Clock = std::chrono::steady_clock;
  std::optional<std::uint64_t> seen;
  Clock::time_point limit;
  while (state() == State::open && size <= ring_capacity) {
    const std::uint64_t read = shared_->read;
    if (shared_->written - read <= ring_capacity - size) return true;
    if (read != seen) limit = Clock::now() + shared_->patience;
    if (Clock::now() > limit) break;
    seen = read;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return false;
}

bool Ring::read(Buffer& message) {
  const std::uint64_t place = shared_->read;
  const std::uint64_t waiting = shared_->written - place;
  if (waiting == 0) return false;
  char length[length_bytes];
  copy_out(place, length, length_bytes);
  const std::uint64_t size = load_big_endian({length, length_bytes});
  if (waiting > ring_capacity || length_bytes + size > waiting) {
    throw BadInput("the program wrote over the memory that carries its verbs");
  }
  message.resize(size);
  copy_out(place + length_bytes, message.data(), size);
  shared_->read = place + length_bytes + size;
  return true;
}

void Ring::copy_in(std::uint64_t place, Bytes bytes) {
  const std::size_t start = place % ring_capacity;
  const std::size_t first = std::min(bytes.size(), ring_capacity - start);
  std::memcpy(shared_->bytes + start, bytes.data(), first);
  std::memcpy(shared_->bytes, bytes.data() + first, bytes.size() - first);
}

void Ring::copy_out(std::uint64_t place, char* target, std::size_t size) const {
  const std::size_t start = place % ring_capacity;
  const std::size_t first = std::min(size, ring_capacity - start);
  std::memcpy(target, shared_->bytes + start, first);
  std::memcpy(target + first, shared_->bytes, size - first);
}

}  // namespace vsamt::shadow
