       IDENTIFICATION DIVISION.
       PROGRAM-ID. BATCH.
      * Does one verb, macro or DML statement for each request.
       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION.
       FILE-CONTROL.
           COPY select REPLACING ==:F:== BY ==A== ==:LOCKING:== BY ====.
           COPY select REPLACING ==:F:== BY ==B== ==:LOCKING:== BY ====.
           COPY select REPLACING ==:F:== BY ==X== ==:LOCKING:== BY
               ==LOCK MODE EXCLUSIVE==.
           COPY select REPLACING ==:F:== BY ==M== ==:LOCKING:== BY
               ==LOCK MODE MANUAL WITH LOCK ON MULTIPLE RECORDS==.
           SELECT SORT-FILE ASSIGN TO 'SORTWORK'.
       DATA DIVISION.
       FILE SECTION.
           COPY fd REPLACING ==:F:== BY ==A==.
           COPY fd REPLACING ==:F:== BY ==B==.
           COPY fd REPLACING ==:F:== BY ==X==.
           COPY fd REPLACING ==:F:== BY ==M==.
       SD  SORT-FILE.
       01  SORT-RECORD.
           05  SORT-KEY     PIC X.
           05  FILLER       PIC X(39).
       WORKING-STORAGE SECTION.
           COPY request.
       01  FILE-STATUS      PIC 99.
       PROCEDURE DIVISION.
           PERFORM FOREVER
               CALL STATIC 'explorer_receive' USING REQUEST
               IF REQUEST-HANDLE = 'r' OR 'd'
                   CALL STATIC 'explorer_call' USING REQUEST
               ELSE
                   PERFORM COBOL-VERB
                   MOVE FILE-STATUS TO REQUEST-STATUS
               END-IF
               CALL STATIC 'explorer_answer' USING REQUEST
           END-PERFORM.

       COBOL-VERB.
           MOVE 0 TO FILE-STATUS
           EVALUATE REQUEST-VERB ALSO REQUEST-HANDLE
               WHEN 'commit' ALSO ANY COMMIT
               WHEN 'rollback' ALSO ANY ROLLBACK
               WHEN 'stop' ALSO ANY STOP RUN
               WHEN 'sort' ALSO ANY
                   MOVE 0 TO SORT-RETURN
                   SORT SORT-FILE ASCENDING SORT-KEY
                       USING A-FILE GIVING A-FILE
                   MOVE SORT-RETURN TO FILE-STATUS
               WHEN ANY ALSO 'A' COPY verbs REPLACING ==:F:== BY ==A==.
               WHEN ANY ALSO 'B' COPY verbs REPLACING ==:F:== BY ==B==.
               WHEN ANY ALSO 'X' COPY verbs REPLACING ==:F:== BY ==X==.
               WHEN ANY ALSO 'M' COPY verbs REPLACING ==:F:== BY ==M==.
           END-EVALUATE.
