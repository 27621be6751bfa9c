*> A job step's program: it writes its PARM to K, and leaves the file open.
identification division.
program-id. STEP.
environment division.
input-output section.
file-control.
    select k-file assign 'K' indexed access random record key k-prime.
data division.
file section.
fd k-file.
01 k-rec.
   05 k-prime pic xx.
   05         pic x.
linkage section.
01 parm.
   05 parm-length pic 9(4) binary.
   05 parm-text   pic x(100).
procedure division using parm.
    display parm-length ' [' parm-text(1:5) ']'
    if parm-length > 0
        open i-o k-file
        write k-rec from parm-text
    end-if
    move 4 to return-code
    goback.
