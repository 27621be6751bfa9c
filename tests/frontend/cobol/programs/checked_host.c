/* Calls FAILS with its failure caught, and then, if it has an argument, STEP. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>
#include <stdio.h>

#include <libcob.h>

extern int STEP(char* parm);

int main(int argc, char** argv) {
  char parm[102] = "\0\00350X";
  int (*checked_call)(const char*, int, void**) = NULL;
  *(void**)&checked_call = dlsym(RTLD_DEFAULT, "cob_call_with_exception_check");
  cob_init(argc, argv);
  printf("%d\n", checked_call("FAILS", 0, NULL));
  cob_init(argc, argv);
  cob_get_global_ptr()->cob_call_params = 1;
  if (argc > 1) STEP(parm);
  return 0;
}
