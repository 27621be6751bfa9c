*> What a script of single verbs cannot show. The first argument names the case.
identification division.
program-id. features.
environment division.
input-output section.
file-control.
    select k-file assign 'K' indexed access dynamic
        record key k-prime alternate record key k-alt with duplicates.
    select copy-file assign 'COPY' indexed access sequential record key copy-prime.
    select lines-file assign 'lines.txt' line sequential.
    select work-file assign 'WORK'.
    select guarded assign 'MISSING' indexed record key guarded-key.
data division.
file section.
fd k-file global.
01 k-rec global.
   05 k-prime pic xx.
   05 k-alt   pic x.
fd copy-file.
01 copy-rec.
   05 copy-prime pic xx.
   05            pic x.
fd lines-file.
01 lines-rec pic xxx.
sd work-file.
01 work-rec.
   05 work-prime pic xx.
   05 work-alt   pic x.
fd guarded.
01 guarded-key pic xx.
working-storage section.
01 wanted pic x(12).
procedure division.
declaratives.
output-errors section.
    use after error procedure on output.
    display 'declarative for OUTPUT'.
extend-errors section.
    use after error procedure on extend.
    display 'declarative for EXTEND ' function trim(function exception-status).
end declaratives.
main section.
    accept wanted from argument-value
    evaluate wanted
        when 'sort-out'
            sort work-file descending work-alt work-prime using k-file giving lines-file
        when 'sort-in'
            sort work-file ascending work-prime using lines-file giving copy-file
        when 'sort-copy'
            sort work-file ascending work-prime using k-file giving copy-file
        when 'merge'
            merge work-file ascending work-prime using k-file copy-file giving lines-file
        when 'phrases'     perform phrases
        when 'declarative' open extend guarded
        when 'unhandled'   perform unhandled
        when 'global'
            open i-o k-file
            call 'nested'
            read k-file next
            display k-rec
        when 'cancel'
            call 'leaver' using '50X'
            cancel 'leaver'
            call 'leaver' using '60X'
    end-evaluate
    display 'sort-return ' sort-return
    stop run returning 0.

phrases.
    open input k-file
    move '99' to k-prime
    read k-file invalid key display 'invalid' not invalid key display 'valid' end-read
    move '40' to k-prime
    read k-file invalid key display 'invalid' not invalid key display 'valid' end-read
    read k-file next at end display 'at end' not at end display 'more' end-read
    move '2x' to k-prime
    start k-file key = k-prime with length 1
    read k-file next into wanted
    display function trim(wanted).

unhandled.
    open i-o k-file
    write k-rec from '50X'
    write k-rec from '50X'.

identification division.
program-id. nested.
procedure division.
    write k-rec from '25Q'
    move '20' to k-prime
    read k-file
    goback.
end program nested.
end program features.

*> Leaves its file open.
identification division.
program-id. leaver.
environment division.
input-output section.
file-control.
    select own-file assign 'K' indexed access random record key own-prime file status fs.
data division.
file section.
fd own-file.
01 own-rec.
   05 own-prime pic xx.
   05           pic x.
working-storage section.
01 fs pic xx.
linkage section.
01 given pic xxx.
procedure division using given.
    open i-o own-file
    display 'open ' fs
    write own-rec from given
    goback.
end program leaver.
