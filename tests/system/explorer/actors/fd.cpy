       FD  :F:-FILE.
       01  :F:-RECORD.
           05  :F:-KEY      PIC X.
           05  :F:-ALIAS    PIC XX.
           05  FILLER       PIC X(37).
