#pragma once

#include <functional>
#include <map>
#include <string>

#include "dictionary/cluster.h"
#include "frontend/cics/opening.h"

// What tasks share besides files. It is kept in clusters, which are defined at first use, so it
// reaches every process and is committed and rolled back with the task's files.
namespace vsamt::frontend::cics {

// Gives a second run unit that can write beside the task's, and waits only briefly; or null, where
// writers take turns. What it defines or adds is committed at once, so the task's own unit of work
// keeps nobody from it.
using Beside = std::function<std::unique_ptr<protocol::Channel>()>;

// ENQ and DEQ. A resource is a record, and to have it is to hold that record for update.
// Methods throw Response or Abend.
class Enqueues {
 public:
  Enqueues(RunUnit& run_unit, Beside beside)
      : beside_(std::move(beside)), opening_(run_unit, true) {}

  [[nodiscard]] Response enqueue(const ExecCommand& command, bool wait);
  [[nodiscard]] Response dequeue(const ExecCommand& command);
  void end_unit_of_work(bool committed);

 private:
  struct Held {
    FileString* string;
    std::size_t count;  // Zero if it only awaits the syncpoint.
    std::uint64_t updates_before;
  };

  Beside beside_;
  RegionAcb opening_;
  std::map<Buffer, Held> held_;
};

// Temporary storage and transient data. Item 0 of a queue is its header, which a task holds
// before it changes the queue. Methods throw Response or Abend.
class Queues {
 public:
  Queues(RunUnit& run_unit, Beside beside)
      : beside_(std::move(beside)), reader_(run_unit, false), writer_(run_unit, true) {}

  [[nodiscard]] Response execute(const ExecCommand& command, std::string_view name);
  void end_unit_of_work(bool committed);
  void end_task() { last_read_.clear(); }

 private:
  struct Header {
    std::uint64_t written = 0;
    std::uint64_t read = 0;
  };

  Response write(const ExecCommand& command);
  Response rewrite(const ExecCommand& command, Bytes data);
  Response read_item(const ExecCommand& command);
  Response read_next(const ExecCommand& command);
  Response erase();

  [[nodiscard]] bool is_transient() const { return queue_.front() == 'D'; }
  [[nodiscard]] Buffer key_of(std::uint64_t item) const;
  [[nodiscard]] bool fetch(FileString& string, std::uint64_t item, protocol::Intent intent);
  [[nodiscard]] static Header header_in(Bytes record);
  [[nodiscard]] std::optional<Header> peek_header();
  [[nodiscard]] std::optional<Header> hold_header(bool create);
  void put_header(const Header& header);
  Response deliver(const ExecCommand& command, const FileString& string);

  Beside beside_;
  RegionAcb reader_;
  RegionAcb writer_;
  FileString* header_string_ = nullptr;
  Buffer queue_;  // Of the command in hand: its kind, then its name.
  Buffer key_;
  std::map<Buffer, Buffer> delivered_;         // For SET.
  std::map<Buffer, std::uint64_t> last_read_;  // By ITEM in this task, which writes nothing.
};

// An extrapartition queue: WRITEQ TD adds a line to the file at once. Throws Response.
[[nodiscard]] Response write_queue_file(const ExecCommand& command, const std::string& path);

}  // namespace vsamt::frontend::cics
