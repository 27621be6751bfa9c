/* A C program that calls STEP, then ends as its argument says. */
#include <signal.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <libcob.h>

extern int STEP(char* parm);

static void leave(int signal_number) { exit(signal_number - SIGUSR1); }

int main(int argc, char** argv) {
  char parm[102] = "\0\00350X";
  cob_init(argc, argv);
  STEP(parm);
  if (strcmp(argv[1], "exit") == 0) exit(3);
  if (strcmp(argv[1], "tidy") == 0) _exit(cob_tidy());
  if (strcmp(argv[1], "quit") == 0) _exit(0);
  if (strcmp(argv[1], "handler") == 0) {
    signal(SIGUSR1, leave);
    raise(SIGUSR1);
  }
  return 0;
}
