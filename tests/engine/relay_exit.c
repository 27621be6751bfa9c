/* An exit that hands each call to the test that loaded it. */
#include "vsamt/exit.h"

vsamt_exit* relay_target;

int RELAY(vsamt_exit_block* block, vsamt_dml_ctrl* ctrl, void* record) {
  return relay_target(block, ctrl, record);
}
