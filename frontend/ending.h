#pragma once

// How this process is ending, which decides whether its run unit commits. The exit code cannot
// tell: RETURN-CODE 8 is a normal end, and libcob exits with 1 after a runtime error.
namespace vsamt::frontend {

// The program itself asked libcob to end the run.
void note_stop_run();
[[nodiscard]] bool stop_run_noted();

// Nothing may commit afterwards, whatever the program's exit procedures do.
void note_abnormal_end();
[[nodiscard]] bool abnormal_end_noted();

// For a host that outlives its COBOL run, once that has been committed or rolled back.
void forget_ending();

[[nodiscard]] bool is_in_libcob(const void* code);

// To be asked while `exit` runs. True after STOP RUN, a return from main, or a call of `exit` that
// neither libcob nor a signal handler made.
[[nodiscard]] bool exit_is_normal();

// `close` is called at a normal end, before the final commit, to close what the program left open.
void at_normal_end(void (*close)());
void close_what_is_left();

}  // namespace vsamt::frontend
