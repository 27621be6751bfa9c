/* How a program takes its steps from the explorer. steps.c is preloaded into every job. */
#ifndef EXPLORER_STEPS_H
#define EXPLORER_STEPS_H

enum { record_length = 40 };

/* Blank-padded, and laid out as REQUEST in request.cpy. */
struct request {
  char handle; /* A letter for one of the COBOL files, or 'r' for an RPL, or 'd' for DML. */
  char verb[9];
  char file[8];
  char record[record_length];
  char status[5];
};

/* Waits for the next request. */
int explorer_receive(struct request* request);

/* Sends its status and its record back. */
int explorer_answer(const struct request* request);

#endif
