#!/usr/bin/env python3
"""Migrate the public mainframe files in ../shared/data and check their known answers.

Each set must load, give its counts and sums through `vsamt sql`, match its expected
listing field by field, and unload byte for byte.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

DATA = Path("../shared/data").resolve()
VSAMT = Path("build/vsamt").resolve()
Row = dict[str, Any]

# Name, ASCII twin, length, options, count, and (offset, picture, bytes, sum) for each sum.
Sum = tuple[int, str, int, str]
CARDDEMO: list[tuple[str, str, int, str, int, list[Sum]]] = [
    ("ACCTDATA", "acctdata", 300, "--keys 11,0", 50,
     [(12, "S9(10)V99", 12, "12269.00"), (24, "S9(10)V99", 12, "233711.00")]),
    ("CARDDATA", "carddata", 150, "--keys 16,0 --aix 11,16", 50, [(16, "9(11)", 11, "1275")]),
    ("CARDXREF", "cardxref", 50, "--keys 16,0 --aix 11,25", 50, [(25, "9(11)", 11, "1275")]),
    ("CUSTDATA", "custdata", 500, "--keys 9,0", 50, [(329, "9(3)", 3, "19951")]),
    ("DALYTRAN", "dailytran", 350, "--keys 16,0", 300, [(132, "S9(9)V99", 11, "104801.54")]),
    ("DISCGRP", "discgrp", 50, "--keys 16,0", 51, [(16, "S9(4)V99", 6, "390.00")]),
    ("TCATBALF", "tcatbal", 50, "--keys 17,0", 50, [(17, "S9(9)V99", 11, "0.00")]),
    ("TRANCATG", "trancatg", 60, "--keys 6,0", 18, [(2, "9(4)", 4, "38")]),
    ("TRANTYPE", "trantype", 60, "--keys 2,0", 7, []),
]
TWINS_DIFFER = {"ACCTDATA": [49], "DISCGRP": [34]}

EXPORT_COPYBOOK = [
    "05 KIND PIC X.", "05 FILLER PIC X(26).", "05 SEQ PIC 9(9) COMP.", "05 FILLER PIC X(9).",
    "05 OTHER-DATA PIC X(460).",
    "05 ACCOUNT REDEFINES OTHER-DATA.", "10 FILLER PIC X(12).",
    "10 BALANCE PIC S9(10)V99 COMP-3.", "10 FILLER PIC X(441).",
    "05 TRANSFER REDEFINES OTHER-DATA.", "10 FILLER PIC X(132).",
    "10 AMOUNT PIC S9(9)V99 COMP-3.", "10 FILLER PIC X(322).",
]


class Failure(Exception):
    pass


def expect(what: str, got: object, wanted: object) -> None:
    if got != wanted:
        raise Failure(f"{what}: got {got!r:.200}, wanted {wanted!r:.200}")


class Database:
    """A database in a folder of its own, whose data set is named T."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)

    def vsamt(self, *words: str | Path, code: int = 0) -> bytes:
        done = subprocess.run([VSAMT, *words, "--db", "t.db"], cwd=self.folder,
                              capture_output=True, check=False)
        if done.returncode != code:
            raise Failure(f"{words}: code {done.returncode}: {done.stderr.decode()}")
        return done.stdout

    def copybook(self, entries: list[str]) -> Path:
        path = self.folder / "own.cpy"
        path.write_text("".join(f"       {entry}\n" for entry in ["01 R.", *entries]))
        return path

    def load(self, file: Path, copybook: Path, options: str, code: int = 0) -> None:
        """Loads the file anew, and checks that it comes back byte for byte."""
        (self.folder / "t.db").unlink(missing_ok=True)
        self.vsamt("migrate", file, "--to", "T", "--copybook", copybook, *options.split(),
                   code=code)
        expect(f"unload of {file.name}", self.vsamt("unload", "T", "-"), file.read_bytes())

    def query(self, sql: str, wanted: str) -> None:
        expect(sql, self.vsamt("sql", "--csv", sql).decode().splitlines()[1:], [wanted])

    def rows(self, code: int = 0) -> list[Row]:
        return json_lines(self.vsamt("unload", "T", "-", "--jsonl", code=code))


def json_lines(text: bytes) -> list[Row]:
    return [json.loads(line, parse_float=Decimal) for line in text.split(b"\n") if line.strip()]


def leaves(tree: Row) -> Iterator[tuple[str, Any]]:
    """The fields of a nested listing, named and arranged as `unload --jsonl` has them."""
    for name, value in tree.items():
        if isinstance(value, dict):
            yield from leaves(value)
        elif isinstance(value, list):
            entries = [dict(leaves(entry)) for entry in value]
            yield from ((field, [entry[field] for entry in entries]) for field in entries[0])
        else:
            yield name.lower(), value


def trimmed(value: Any) -> Any:
    if isinstance(value, list):
        return [trimmed(entry) for entry in value]
    return value.replace("\0", " ").strip(" ") if isinstance(value, str) else value


def match(rows: list[Row], listing: list[Row],
          left_out: Callable[[Row, str], bool] = lambda row, name: False) -> None:
    """Each field of the listing must be in the row, with its value."""
    bookkeeping = ("file_id", "record_id", "record_byte_length", "seg_id0", "seg_id1")
    expect("rows for the listing", 0 < len(listing) <= len(rows), True)
    for number, (row, wanted) in enumerate(zip(rows, listing), 1):
        for name, value in leaves(wanted):
            if name not in bookkeeping and not left_out(row, name):
                expect(f"record {number}, {name}", trimmed(row.get(name)), trimmed(value))


def carddemo(db: Database) -> None:
    for name, twin, length, keys, count, sums in CARDDEMO:
        entries, used = [], 0
        for offset, picture, size, _ in sums:
            entries += [f"05 FILLER PIC X({offset - used})."] if offset > used else []
            entries.append(f"05 AT-{offset} PIC {picture}.")
            used = offset + size
        copybook = db.copybook([*entries, f"05 REST PIC X({length - used})."])
        query = f"select {', '.join(['count(*)', *(f'sum(at_{s[0]})' for s in sums)])} from t"
        answer = ",".join([str(count), *(s[3] for s in sums)])

        file = DATA / f"carddemo/EBCDIC/AWS.M2.CARDDEMO.{name}.PS"
        for sign in ("ascii", "ebcdic"):
            db.load(file, copybook, f"{keys} --encoding cp037 --sign {sign}")
            db.query(query, answer)
        text = DATA / f"carddemo/ASCII/{twin}.txt"
        ours = db.vsamt("unload", "T", "-", "--encoding", "ascii", "--recfm", "LINE").splitlines()
        theirs = [line.rstrip() for line in text.read_bytes().splitlines()]
        differing = [n for n, (a, b) in enumerate(zip(ours, theirs, strict=True), 1) if a != b]
        expect(f"{name} against its twin", differing, TWINS_DIFFER.get(name, []))

        db.load(text, copybook, keys)
        db.query(query, answer.replace("390.00", "375.00"))


def carddemo_export(db: Database) -> None:
    db.load(DATA / "carddemo/EBCDIC/AWS.M2.CARDDEMO.EXPORT.DATA.PS", db.copybook(EXPORT_COPYBOOK),
            "--keys 4,27 --encoding cp037 --when KIND=A:ACCOUNT --when KIND=T:TRANSFER")
    db.query("select count(*), sum(seq), count(amount), sum(amount), count(balance), sum(balance)"
             " from t", "500,125700,300,104801.54,50,11583.00")


def cobrix_test1(db: Database) -> None:
    folder = DATA / "cobrix/test1"
    db.load(folder / "example.bin", folder / "test1_copybook.cob",
            "--encoding cp037 --when ID=*:COMPANY-ID-NUM --when ID=*:ACCOUNT-TYPE-N")
    db.query("select count(*), sum(id), sum(number_of_accts) from t", "10,55,17")
    match(db.rows(), json_lines((folder / "test1.txt").read_bytes()),
          lambda row, name: name in ("company_id_str", "account_type_x"))


def cobrix_test5(db: Database) -> None:
    company = ("company_name", "address", "taxpayer_type", "taxpayer_str", "taxpayer_num")

    def in_other_overlay(row: Row, name: str) -> bool:
        if row["segment_id"] == "P":
            return name in company
        unused = "taxpayer_str" if row["taxpayer_type"] == "N" else "taxpayer_num"
        return name in ("phone_number", "contact_person", unused)

    for name in ("test5", "test5b"):
        folder = DATA / "cobrix" / name
        db.load(next(folder.glob("*.dat")), folder / "test5_copybook.cob",
                "--encoding cp037 --when SEGMENT-ID=C:STATIC-DETAILS"
                " --when SEGMENT-ID=P:CONTACTS --when TAXPAYER-TYPE=N:TAXPAYER-NUM")
        db.query("select count(*), sum(segment_id = 'C'), sum(segment_id = 'P'),"
                 " count(taxpayer_num), sum(taxpayer_num) from t", "1000,316,684,166,8936196129")
        match(db.rows(), json_lines((folder / f"{name}.txt").read_bytes()), in_other_overlay)


def cobrix_test6(db: Database) -> None:
    folder = DATA / "cobrix/test6"
    db.load(folder / "INTEGR.TYPES.NOV28.DATA.dat", folder / "test6_copybook.cob",
            "--encoding cp037 --float ieee")
    db.query("select count(*), sum(id), sum(num_str_sdec04), sum(num_bcd_sdec04),"
             " sum(num_sbin_dec04) from t", "100,5050" + ",-122839.4018" * 3)
    match(db.rows(), json_lines((folder / "test6.txt").read_bytes()))


def cobrix_test9(db: Database) -> None:
    folder = DATA / "cobrix/test9"
    file = folder / "TRAN.APR14.NPT.DATA.dat"
    raw = file.read_bytes()
    for page in ("cp037_ext", "cp273", "cp500", "cp1140", "cp1141", "cp1148"):
        db.load(file, folder / "test9_copybook.cob", f"--encoding {page.removesuffix('_ext')}")
        db.query("select count(*), sum(amount), sum(wealth_qfy) from t", "1000,242894765.88,362")
        rows, listing = db.rows(), json_lines((folder / f"test9_{page}.txt").read_bytes())
        match(rows, listing, lambda row, name: name == "company_name_np")
        # The listings have their own ideas of control bytes.
        for index, (row, wanted) in enumerate(zip(rows, listing)):
            name = raw[45 * index + 11:45 * index + 26]
            ours, theirs = row["company_name_np"].ljust(15), wanted["COMPANY_NAME_NP"].ljust(15)
            printable = [at for at, byte in enumerate(name) if 0x40 <= byte <= 0xFE]
            expect(f"{page}, record {index + 1}", [ours[at] for at in printable],
                   [theirs[at] for at in printable])


def cobrix_test19(db: Database) -> None:
    folder = DATA / "cobrix/test19"
    db.load(folder / "data.dat", folder / "test19_display_num.cob", "--encoding cp037", code=4)
    db.query("select count(*), count(ws_amount_numeric), sum(ws_amount_numeric) from t",
             "7,5,14867304380")
    listing = json_lines((folder / "test19.txt").read_bytes())
    listing[5]["WS_AMOUNT_FRACTION"] = None  # The listing makes a zero of blanks.
    match(db.rows(code=4), listing)


def match_bars(rows: list[list[Any]], listing: Path) -> None:
    lines = listing.read_text().splitlines()
    for number, (row, line) in enumerate(zip(rows, lines, strict=True), 1):
        wanted = line.rstrip("|").split("|")
        expect(f"record {number}", row,
               [text if isinstance(ours, str) else Decimal(text)
                for ours, text in zip(row, wanted, strict=True)])


def mdu_client(db: Database) -> None:
    folder = DATA / "mdu"
    db.load(folder / "CLIENT.EBCDIC.txt", folder / "COBKS05.cpy",
            "--keys 6,0 --encoding cp037 --when CLIENT-TYPE=0:CLIENT-HEADER"
            " --when CLIENT-TYPE=1:CLIENT-MAIN --when CLIENT-TYPE=2:CLIENT-ADDRESS")
    db.query("select count(*), sum(client_record_count), count(client_income), sum(client_income),"
             " sum(client_addr_number) from t", "221,220,110,2138000.00,283746")
    match_bars([list(row.values()) for row in db.rows()], folder / "CLIENT.ASCII.txt")


def mdu_variable(db: Database) -> None:
    folder = DATA / "mdu"
    db.load(folder / "COBVBFM2.EBCDIC.txt", folder / "COBVBFM2.cpy", "--keys 4,0 --encoding cp037")
    db.query("select count(*), sum(out_rec_cnt) from t", "20,110")
    db.query("select count(*), sum(out_rec_no) from t_out_rec", "110,440")
    match_bars([[row["outk_type"], row["outk_seqt"], row["out_rec_cnt"],
                 *(value for entry in zip(row["out_rec_no"], row["out_name"]) for value in entry)]
                for row in db.rows()], folder / "COBVBFM2.ASCII.txt")


def jrecord(db: Database) -> None:
    folder = DATA / "jrecord"
    file, copybook = folder / "DTAR020.bin", folder / "DTAR020.cbl"
    db.load(file, copybook, "--encoding cp037")
    db.query("select count(*), sum(dtar020_sale_price), sum(dtar020_sale_price < 0),"
             " sum(dtar020_qty_sold) from t", "379,2996.75,83,222")
    listing = json.loads((folder / "DTAR020_DataY.json").read_text(), parse_float=Decimal)
    match([{name.removeprefix("dtar020_"): value for name, value in row.items()}
           for row in db.rows()], listing["DTAR020"])
    report = db.vsamt("migrate", file, "--to", "K", "--copybook", copybook, "--keys", "10,0",
                      "--encoding", "cp037", "--rejects", "rejects", "--json", code=4)
    expect("distinct keys", json.loads(report)["records"], 286)


def main() -> int:
    failures = 0
    for check in (carddemo, carddemo_export, cobrix_test1, cobrix_test5, cobrix_test6,
                  cobrix_test9, cobrix_test19, mdu_client, mdu_variable, jrecord):
        with tempfile.TemporaryDirectory() as folder:
            try:
                check(Database(folder))
                print(f"ok    {check.__name__}")
            except Failure as failure:
                failures += 1
                print(f"FAIL  {check.__name__}: {failure}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
