           MOVE REQUEST-RECORD TO :F:-RECORD
           EVALUATE REQUEST-VERB
               WHEN 'input'    OPEN INPUT :F:-FILE
               WHEN 'i-o'      OPEN I-O :F:-FILE
               WHEN 'output'   OPEN OUTPUT :F:-FILE
               WHEN 'close'    CLOSE :F:-FILE
               WHEN 'read'     READ :F:-FILE KEY :F:-KEY
               WHEN 'by-alias' READ :F:-FILE KEY :F:-ALIAS
               WHEN 'lock'     READ :F:-FILE WITH LOCK KEY :F:-KEY
               WHEN 'look'     READ :F:-FILE WITH NO LOCK KEY :F:-KEY
               WHEN 'start'    START :F:-FILE KEY >= :F:-KEY
               WHEN 'next'     READ :F:-FILE NEXT
               WHEN 'unlock'   UNLOCK :F:-FILE
               WHEN 'write'    WRITE :F:-RECORD
               WHEN 'rewrite'  REWRITE :F:-RECORD
               WHEN 'delete'   DELETE :F:-FILE
           END-EVALUATE
           MOVE :F:-RECORD TO REQUEST-RECORD
