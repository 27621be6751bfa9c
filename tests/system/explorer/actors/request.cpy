       01  REQUEST.
           05  REQUEST-HANDLE   PIC X.
           05  REQUEST-VERB     PIC X(9).
           05  REQUEST-FILE     PIC X(8).
           05  REQUEST-RECORD.
               10  REQUEST-KEY  PIC 9.
               10  FILLER       PIC X(39).
           05  REQUEST-STATUS   PIC X(5).
