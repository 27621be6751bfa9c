*> Obeys its arguments, which are verbs and their operands, and shows each outcome and a blank.
*> The verbs in capitals are routines that it calls through a variable.
identification division. program-id. by-name.
environment division. input-output section. file-control.
select optional slots assign name-1 relative file status fs.
select optional keyed assign name-1 indexed access dynamic record key keyed-prime
  alternate record key keyed-alt with duplicates file status fs.
select plain assign name-1 line sequential file status fs.
select sorted assign name-2 line sequential.
select work assign 'work'.
data division. file section.
fd slots. 01 slot-rec pic x(3).
fd keyed. 01 keyed-rec. 05 keyed-prime pic xx. 05 keyed-alt pic x.
fd plain. 01 plain-rec pic x(3).
fd sorted. 01 sorted-rec pic x(3).
sd work. 01 work-rec pic x(3).
working-storage section.
01 verb pic x(24). 01 name-1 pic x(200). 01 name-2 pic x(200). 01 fs pic xx. 01 shown pic -(4)9.
01 details. 05 file-size pic x(8) comp-x. 05 pic x(8).
01 reading pic x value x'01'. 01 zero-byte pic x value x'00'. 01 file-handle pic x(4).
procedure division.
perform forever
  accept verb from argument-value on exception exit perform end-accept
  accept name-1 from argument-value
  if verb = 'new' or 'add' or 'put' or 'print' or 'sort' or 'copy' or 'rename'
      or 'CBL_COPY_FILE' or 'C$COPY' or 'CBL_RENAME_FILE'
    accept name-2 from argument-value
  end-if
  move spaces to fs
  move 0 to file-size
  evaluate verb
    when 'new' open output slots write slot-rec from name-2 close slots
    when 'add' open extend slots write slot-rec from name-2 close slots
    when 'show' perform show-slots
    when 'put' open i-o keyed write keyed-rec from name-2
    when 'close' close keyed
    when 'by-alt' perform show-by-alternate
    when 'print' open output plain write plain-rec from name-2 close plain
    when 'drop' delete file plain
    when 'sort' sort work ascending work-rec using plain giving sorted
      move sort-return to return-code
    when 'commit' commit move 0 to return-code
    when 'rollback' rollback move 0 to return-code
    when 'cd' call 'CBL_CHANGE_DIR' using name-1
    when 'exist' call 'CBL_CHECK_FILE_EXIST' using name-1 details
    when 'delete' call 'CBL_DELETE_FILE' using name-1
    when 'copy' call 'CBL_COPY_FILE' using name-1 name-2
    when 'rename' call 'CBL_RENAME_FILE' using name-1 name-2
    when 'CBL_CHECK_FILE_EXIST' when 'C$FILEINFO' call verb using name-1 details
    when 'CBL_OPEN_FILE' when 'CBL_CREATE_FILE'
      call verb using name-1 reading zero-byte zero-byte file-handle
    when other call verb using name-1 name-2 zero-byte
  end-evaluate
  move return-code to shown
  if fs = spaces display function trim(shown) no advancing else display fs no advancing end-if
  if file-size > 0 move file-size to shown display '/' function trim(shown) no advancing end-if
  display ' ' no advancing
end-perform
stop run returning 0.

show-slots.
open input slots
perform until fs not = '00'
  read slots not at end display function trim(slot-rec) ',' no advancing end-read
end-perform
close slots.

show-by-alternate.
open input keyed
move low-values to keyed-alt
start keyed key >= keyed-alt
perform until fs(1:1) not = '0'
  read keyed next not at end display keyed-rec ',' no advancing end-read
end-perform
close keyed.
