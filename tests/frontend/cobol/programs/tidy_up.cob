*> Exit and error procedures for the driver, whose K-FILE is EXTERNAL.
identification division.
program-id. tidy.
environment division.
input-output section.
file-control.
    select K-file assign 'K' indexed access dynamic
        record key k-prime alternate record key k-alt with duplicates file status fs.
data division.
file section.
fd K-file external.
01 k-rec.
   05 k-prime pic xx.
   05 k-alt   pic x.
working-storage section.
01 fs pic xx.
procedure division.
    move '88X' to k-rec
    write k-rec
    close K-file
    commit
    goback.
end program tidy.

*> Fails the first time only, since libcob runs its exit procedures again after the error.
identification division.
program-id. stumble recursive.
data division.
working-storage section.
01 calls pic 9 value 0.
procedure division.
    add 1 to calls
    if calls = 1 call 'NOWHERE' end-if
    goback.
end program stumble.
