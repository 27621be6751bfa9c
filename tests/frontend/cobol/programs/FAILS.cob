*> Meets a runtime error with half of its work done.
identification division. program-id. FAILS.
environment division. input-output section. file-control.
select k assign 'K' indexed access dynamic record key k-prime.
data division. file section.
fd k. 01 k-rec. 05 k-prime pic xx. 05 pic x.
procedure division.
open i-o k
write k-rec from '66X'
call 'NOWHERE'.
