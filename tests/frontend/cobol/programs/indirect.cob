*> Reaches a file through libcob's EXTFH, or through its report writer.
identification division. program-id. indirect.
environment division. input-output section. file-control.
select listing assign 'LISTING' sequential.
data division. file section.
fd listing report is totals.
working-storage section.
01 verb pic x(8). 01 file-name pic x(6) value 'LINES'. 01 line-rec pic x(3) value 'ONE'.
01 fcd. copy 'xfhfcd3.cpy'.
01 operation pic xx.
report section.
rd totals.
01 total-line type detail line plus 1. 05 column 1 pic x(5) value 'TOTAL'.
procedure division.
accept verb from argument-value
if verb = 'report'
  open output listing initiate totals generate total-line terminate totals close listing
  stop run
end-if
move low-values to fcd
move length of fcd to fcd-length
move fcd--version-number to fcd-version
move fcd--sequential-org to fcd-organization
move fcd--open-closed to fcd-open-mode
move 5 to fcd-name-length
set fcd-filename-address to address of file-name
set fcd-record-address to address of line-rec
move 3 to fcd-min-rec-length fcd-max-rec-length fcd-current-rec-len
move x'FA01' to operation perform handle-file
move x'FAF3' to operation perform handle-file
move x'FA80' to operation perform handle-file
stop run returning 0.

handle-file.
call 'EXTFH' using operation fcd
display fcd-file-status ' ' no advancing.
