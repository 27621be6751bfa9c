#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cics/task/clock.h"
#include "cics/task/connection.h"
#include "cics/task/eib.h"
#include "cics/task/programs.h"

namespace vsamt::frontend::cics {

struct TaskRequest {
  std::uint64_t number = 1;
  std::string transaction;
  Buffer commarea;
  std::string input;  // What RECEIVE reads.
};

struct TaskResult {
  std::optional<Abend> abend;
  Buffer commarea;                // That of RETURN, or else the task's own as it was left.
  std::string next_transaction;   // RETURN TRANSID
  std::vector<std::string> text;  // SEND
};

// One run of a transaction: its programs, and the commands that they give.
class Task {
 public:
  // All of these must outlive it. `subschema` is the TNT's choice, if any.
  Task(const Region& region, Programs& programs, RegionDatabase& connection,
       const std::string& subschema, const TaskRequest& request);
  ~Task();
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;

  // It leaves the last unit of work for the caller to commit or roll back.
  [[nodiscard]] TaskResult run(const std::string& program);

  // The task that exists in this process, if any.
  [[nodiscard]] static Task* current();

  // False while a command is being served, as it is when a user exit runs.
  [[nodiscard]] bool program_has_control() const { return program_has_control_; }

  // These are for the running program's calls. `serve` carries out the command in its CALL.
  static constexpr int leave_program = -1;
  static constexpr int leave_subprogram = -2;  // The caller must use programs().leave().
  [[nodiscard]] int serve();
  void note_abend(Abend abend);
  [[nodiscard]] Programs& programs() { return programs_; }

 private:
  struct Handlers {
    static constexpr int ignore = -1;

    std::map<int, int> conditions;  // A label, `ignore`, or 0 for the default action.
    int abend_label = 0;
    std::string abend_program;
    bool abend_active = false;
  };

  // A LINK, and the programs that XCTL puts in its place.
  struct Level {
    std::string program;
    std::string invoker;
    std::span<char> commarea;
    Buffer own_commarea;
    std::string next_program;
    const char* outermost = nullptr;  // Its PROGRAM-ID, once it has given a command.
    std::map<const char*, std::vector<Handlers>> handlers;  // Each program's PUSH HANDLE stack.
    int resume_label = 0;
  };

  // task.cpp
  int carry_out(const ExecCommand& command);
  Response dispatch(const ExecCommand& command);
  int respond(const ExecCommand& command, Response response);
  Response use_file(const ExecCommand& command);
  Response use_queue(const ExecCommand& command);
  Response syncpoint(const ExecCommand& command);
  Response assign(const ExecCommand& command);
  Response receive(const ExecCommand& command);

  // program_control.cpp
  void run_level(std::string program, std::span<char> commarea);
  [[nodiscard]] bool takes_abend(Level& level);
  [[nodiscard]] std::vector<Handlers>& handler_stack();
  [[nodiscard]] Handlers& handlers() { return handler_stack().back(); }
  [[nodiscard]] int way_out() const;
  [[nodiscard]] int raise_abend(Abend abend);
  [[nodiscard]] int enter();
  [[nodiscard]] std::string loaded_program(const ExecCommand& command);
  Response link(const ExecCommand& command);
  Response transfer(const ExecCommand& command);
  Response leave(const ExecCommand& command);
  Response handle(const ExecCommand& command);
  Response handle_abend(const ExecCommand& command);

  const Region& region_;
  Programs& programs_;
  RegionDatabase& connection_;
  const std::string& subschema_;
  const TaskRequest& request_;
  Eib eib_;
  TimeItems times_;
  std::deque<Level> levels_;
  TaskResult result_;  // Its abend is the one that is unwinding the levels.
  std::optional<Buffer> returned_;
  std::string last_abend_code_;
  std::string last_abend_program_;
  std::string resource_;  // Of the command in hand, for messages.
  std::string cause_;
  std::string_view unread_input_;
  bool program_has_control_ = false;
};

}  // namespace vsamt::frontend::cics
