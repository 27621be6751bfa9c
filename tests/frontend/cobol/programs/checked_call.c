/* Gives libcob 3.1 the checked call of 3.2. */
#include <setjmp.h>

extern int cob_call(const char* name, int count, void** arguments);

static jmp_buf back;

void cob_stop_run(int code) { longjmp(back, code); }

int cob_call_with_exception_check(const char* name, int count, void** arguments) {
  if (setjmp(back)) return -1;
  cob_call(name, count, arguments);
  return 0;
}
