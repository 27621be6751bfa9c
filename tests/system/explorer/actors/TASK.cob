       IDENTIFICATION DIVISION.
       PROGRAM-ID. TASK.
      * Does one CICS command for each request.
       DATA DIVISION.
       WORKING-STORAGE SECTION.
           COPY request.
       01  RECORD-KEY       PIC X.
       01  TOKENS.
           05  KEY-TOKEN    PIC S9(8) COMP OCCURS 9.
       01  SHOWN            PIC 99.
       PROCEDURE DIVISION.
           PERFORM FOREVER
               CALL STATIC 'explorer_receive' USING REQUEST
               IF REQUEST-VERB NOT = 'next'
                   MOVE REQUEST-RECORD(1:1) TO RECORD-KEY
               END-IF
               PERFORM CICS-COMMAND
               MOVE EIBRESP TO SHOWN
               MOVE SHOWN TO REQUEST-STATUS
               CALL STATIC 'explorer_answer' USING REQUEST
           END-PERFORM.

       CICS-COMMAND.
           EVALUATE REQUEST-VERB
           WHEN 'look'
               EXEC CICS READ FILE(REQUEST-FILE) RIDFLD(RECORD-KEY)
                    INTO(REQUEST-RECORD) NOHANDLE END-EXEC
           WHEN 'read'
               EXEC CICS READ FILE(REQUEST-FILE) RIDFLD(RECORD-KEY)
                    INTO(REQUEST-RECORD) UPDATE
                    TOKEN(KEY-TOKEN(REQUEST-KEY)) NOHANDLE END-EXEC
           WHEN 'rewrite'
               EXEC CICS REWRITE FILE(REQUEST-FILE) FROM(REQUEST-RECORD)
                    TOKEN(KEY-TOKEN(REQUEST-KEY)) NOHANDLE END-EXEC
           WHEN 'delete'
               EXEC CICS DELETE FILE(REQUEST-FILE)
                    TOKEN(KEY-TOKEN(REQUEST-KEY)) NOHANDLE END-EXEC
           WHEN 'remove'
               EXEC CICS DELETE FILE(REQUEST-FILE) RIDFLD(RECORD-KEY)
                    NOHANDLE END-EXEC
           WHEN 'write'
               EXEC CICS WRITE FILE(REQUEST-FILE) RIDFLD(RECORD-KEY)
                    FROM(REQUEST-RECORD) NOHANDLE END-EXEC
           WHEN 'start'
               EXEC CICS STARTBR FILE(REQUEST-FILE) RIDFLD(RECORD-KEY)
                    GTEQ NOHANDLE END-EXEC
           WHEN 'next'
               EXEC CICS READNEXT FILE(REQUEST-FILE) RIDFLD(RECORD-KEY)
                    INTO(REQUEST-RECORD) NOHANDLE END-EXEC
           WHEN 'commit'
               EXEC CICS SYNCPOINT NOHANDLE END-EXEC
           WHEN 'rollback'
               EXEC CICS SYNCPOINT ROLLBACK NOHANDLE END-EXEC
           WHEN 'return'
               EXEC CICS RETURN END-EXEC
           END-EVALUATE.
