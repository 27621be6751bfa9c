/* The batch program's requests that are not COBOL verbs: VSAM macros, and DML. */
#include <stdio.h>
#include <string.h>
#include <vsamt/dml.h>
#include <vsamt/vsam.h>

#include "steps.h"

enum { most_files = 4, keys = 10, longest_name = 32 };

struct file {
  char name[9];
  vsamt_acb* acb;
  vsamt_rpl* strings[keys]; /* One for each key, so that several records can be held. 0 browses. */
  vsamt_dml_ctrl control;
};

static char area[record_length];
static char key[1];

static int is(const struct request* request, const char* verb) {
  const size_t length = strlen(verb);
  return memcmp(request->verb, verb, length) == 0 && request->verb[length] == ' ';
}

static struct file* file_of(const struct request* request) {
  static struct file files[most_files];
  char name[9] = "";
  for (int at = 0; at < 8 && request->file[at] != ' '; ++at) name[at] = request->file[at];
  struct file* file = files;
  while (file->name[0] && strcmp(file->name, name) != 0) ++file;
  memcpy(file->name, name, sizeof name);
  return file;
}

static int open_acb(struct file* file, uint64_t access, int* reason) {
  VSAMT_GENCB_ACB(&file->acb, VSAMT_DDNAME(file->name), VSAMT_STRNO(keys),
                  VSAMT_MACRF(VSAMT_KEY | VSAMT_SEQ | VSAMT_DIR | access));
  for (int string = 0; string < keys; ++string) {
    VSAMT_GENCB_RPL(&file->strings[string], VSAMT_ACB(file->acb), VSAMT_AREA(area),
                    VSAMT_AREALEN(record_length), VSAMT_ARG(key));
  }
  const int code = VSAMT_OPEN(file->acb);
  VSAMT_SHOWCB(file->acb, reason, sizeof *reason, VSAMT_F_ERROR);
  return code;
}

static void free_blocks(struct file* file) {
  for (int string = 0; string < keys; ++string) vsamt_freecb(file->strings[string]);
  vsamt_freecb(file->acb);
}

static int macro(const struct request* request, struct file* file, int* reason) {
  if (is(request, "input") || is(request, "i-o")) {
    const int code = open_acb(file, is(request, "input") ? VSAMT_IN : VSAMT_OUT, reason);
    if (code > 4) free_blocks(file);
    return code;
  }
  if (is(request, "close")) {
    const int code = VSAMT_CLOSE(file->acb);
    free_blocks(file);
    return code;
  }
  const int browses = is(request, "next");
  const int holds = is(request, "read") || is(request, "rewrite") || is(request, "delete");
  vsamt_rpl* rpl = file->strings[browses ? 0 : key[0] - '0'];
  VSAMT_MODCB(rpl, VSAMT_RECLEN(record_length),
              VSAMT_OPTCD((browses ? VSAMT_SEQ : VSAMT_DIR) | (holds ? VSAMT_UPD : VSAMT_NUP)));
  const int puts = is(request, "rewrite") || is(request, "write");
  const int code = (puts ? vsamt_put : is(request, "delete") ? vsamt_erase : vsamt_get)(rpl);
  *reason = vsamt_fdbk(rpl);
  return code;
}

/* The names are those that DEFINE generates for a cluster. */
static int dml(const struct request* request, struct file* file) {
  vsamt_dml_ctrl* control = &file->control;
  char record[longest_name], set[longest_name];
  snprintf(record, sizeof record, "%s-REC", file->name);
  snprintf(set, sizeof set, "%s-NDX", file->name);
  if (is(request, "bind")) {
    const int status = vsamt_dml_bind_run_unit(control, file->name);
    return status != 0 ? status : vsamt_dml_bind(control, record, area, sizeof area);
  }
  if (is(request, "input")) return vsamt_dml_ready(control, NULL, VSAMT_DML_RETRIEVAL);
  if (is(request, "i-o")) return vsamt_dml_ready(control, NULL, VSAMT_DML_UPDATE);
  if (is(request, "p-input") || is(request, "p-i-o")) {
    const int mode = is(request, "p-input") ? VSAMT_DML_RETRIEVAL : VSAMT_DML_UPDATE;
    return vsamt_dml_ready(control, NULL, mode | VSAMT_DML_PROTECTED);
  }
  if (is(request, "obtain") || is(request, "find")) {
    const int how = is(request, "find") ? VSAMT_DML_FIND : VSAMT_DML_OBTAIN;
    return vsamt_dml_find_using(control, how, VSAMT_DML_FIRST, record, set, key, sizeof key);
  }
  if (is(request, "first") || is(request, "next")) {
    const int step = is(request, "first") ? VSAMT_DML_FIRST : VSAMT_DML_NEXT;
    return vsamt_dml_find_within(control, VSAMT_DML_OBTAIN, step, record, set);
  }
  if (is(request, "modify")) return vsamt_dml_modify(control, record);
  if (is(request, "erase")) return vsamt_dml_erase(control, record, VSAMT_DML_NO_MEMBERS);
  if (is(request, "store")) return vsamt_dml_store(control, record, VSAMT_DML_NULL_DBKEY);
  if (is(request, "commit")) return vsamt_dml_commit(control, 0);
  if (is(request, "finish")) return vsamt_dml_finish(control);
  return vsamt_dml_rollback(control, is(request, "continue"));
}

int explorer_call(struct request* request) {
  char status[32];
  memcpy(area, request->record, sizeof area);
  key[0] = area[0];
  if (request->handle == 'd') {
    snprintf(status, sizeof status, "%04d ", dml(request, file_of(request)));
  } else {
    int reason = 0;
    const int code = macro(request, file_of(request), &reason);
    snprintf(status, sizeof status, "%d/%-3d", code, reason);
  }
  memcpy(request->record, area, sizeof area);
  memcpy(request->status, status, sizeof request->status);
  return 0;
}
