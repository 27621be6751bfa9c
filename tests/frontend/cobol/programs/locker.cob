*> File K under each of COBOL's locking clauses. Every word on the command line is one step, and
*> is shown if it fails. RIVAL runs rival.sh.
identification division. program-id. locker.
environment division. input-output section. file-control.
select plain assign 'K' indexed access dynamic record key plain-key file status fs.
select alone assign 'K' indexed access dynamic record key alone-key
  lock mode is exclusive file status fs.
select no-other assign 'K' indexed access dynamic record key no-other-key
  sharing with no other file status fs.
select by-hand assign 'K' indexed access dynamic record key by-hand-key
  alternate record key by-hand-alt with duplicates
  lock mode is manual with lock on multiple records file status fs.
select by-itself assign 'K' indexed access dynamic record key by-itself-key
  lock mode is automatic with lock on multiple records file status fs.
data division. file section.
fd plain. 01 plain-rec. 05 plain-key pic xx. 05 pic x.
fd alone. 01 alone-rec. 05 alone-key pic xx. 05 pic x.
fd no-other. 01 no-other-rec. 05 no-other-key pic xx. 05 pic x.
fd by-hand. 01 by-hand-rec. 05 by-hand-key pic xx. 05 by-hand-alt pic x.
fd by-itself. 01 by-itself-rec. 05 by-itself-key pic xx. 05 pic x.
working-storage section.
01 fs pic xx. 01 words-left pic 99. 01 word pic x(30). 01 verb pic x(20). 01 image pic x(3).
procedure division.
accept words-left from argument-number
perform words-left times
  accept word from argument-value
  move spaces to verb image
  unstring word delimited by ':' into verb image
  move '00' to fs
  evaluate verb
    when 'OPEN' open i-o plain
    when 'OPEN-WITH-LOCK' open i-o plain with lock
    when 'OPEN-EXCLUSIVE' open exclusive i-o plain
    when 'OPEN-NO-OTHER' open i-o sharing with no other plain
    when 'READ' move image to plain-rec read plain
    when 'READ-KEPT' move image to plain-rec read plain with kept lock
    when 'CLOSE' close plain
    when 'ALONE' open i-o alone
    when 'ALONE-INPUT' open input alone
    when 'ALONE-REWRITE' move image to alone-rec rewrite alone-rec
    when 'ALONE-CLOSE' close alone
    when 'NO-OTHER' open i-o no-other
    when 'MANUAL' open i-o by-hand
    when 'MANUAL-READ' move image to by-hand-rec read by-hand
    when 'MANUAL-LOCK' move image to by-hand-rec read by-hand with lock
    when 'MANUAL-LOCK-ALT' move image to by-hand-rec read by-hand with lock key by-hand-alt
    when 'MANUAL-UNLOCK' unlock by-hand
    when 'AUTOMATIC' open i-o by-itself
    when 'AUTOMATIC-NEXT' read by-itself next
    when 'COMMIT' commit
    when 'ROLLBACK' rollback
    when 'RIVAL' call 'SYSTEM' using 'sh rival.sh'
    when 'PROBE' perform probe
    when other move '??' to fs
  end-evaluate
  if fs not = '00' and not = '02' display function trim(word) '=' fs end-if
end-perform
stop run returning 0.

*> Shows which of the four records others have locked.
probe.
open i-o plain
if fs not = '00' exit paragraph end-if
display 'locked' no advancing
move '10' to plain-key perform probe-one
move '20' to plain-key perform probe-one
move '30' to plain-key perform probe-one
move '40' to plain-key perform probe-one
display '.'
close plain.

probe-one.
read plain with lock
if fs = '51' display ' ' plain-key no advancing end-if.
