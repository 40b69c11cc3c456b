"""Sets typed from the flows' layouts, so that no test takes them from the codec."""

import csv
from collections import defaultdict

RECORDS = """
MRO|X|Supplier
MAP|ALFA|Alfa Energy|
MPR|X|19960401|||ZZ1 1ZZ
ADL|Alfa Energy Ltd
ADL|1 Mill Road
GSG|_H|Southern
GGD|DEMO|R|19960401|19960401|
LLF|DEMO|R|19960401|7|Small business|A|19960401|
LLF|DEMO|R|19960401|100|Domestic|A|19960401|
PFC|1|Domestic|F|19960401|
DPP|1|20260101|0.0000512345678
SCE|0393|One rate|19960401||I
VSD|1|19960401|
ASD|_H|19960401|
AFD|1.000000|00001
MTC|801|19960401|T|F||UN|CR|One rate|N|N|1
MPA|DEMO|19960401|||||||
VMS|0393|19960401|
VLS|100|19960401|
VLP|1|19960401||F
""".split("\n")[1:-1]


def _file(flow, records, to="DEMO", file_id=None, flag="OPER"):
    file_id = file_id or f"M{records[0].split('|')[1]}"
    header = f"ZHV|{file_id}|{flow}|G|SVAA|P|{to}|20260615090000||||{flag}"
    trailer = f"ZPT|{file_id}|{len(records)}||1|20260615090000"
    return "".join(f"{record}|\n" for record in (header, *records, trailer))


def d0269(number=5, records=RECORDS, version="004", **header):
    return _file(f"D0269{version}", [f"MDD|{number}|20260610", *records], **header)


def d0270(number, *records, follows=None, version="004", **header):
    opening = [f"MDD|{number}|20260610", f"MDP|{follows or number - 1}|20260510"]
    return _file(f"D0270{version}", [*opening, *records], **header)


def llfc(status, code, to="", start="19960401"):
    return f"LLF|{status}|DEMO|R|19960401|{code}|Domestic|A|{start}|{to}"


def records_of(folder):
    """A real CSV release as the records of a complete set."""

    def table(name):
        [path] = folder.glob(f"{name}_[0-9]*.csv")
        with path.open() as file:
            return [[cell(text) for text in row] for row in list(csv.reader(file))[1:]]

    def cell(text):
        is_date = len(text) == 10 and text[2::3][:2] == "//"
        return "".join(reversed(text.split("/"))) if is_date else text.strip()

    def under(name, *columns):
        rows = defaultdict(list)
        for row in table(name):
            rows[tuple(row[at] for at in columns)].append(row)
        return rows

    def records():
        yield from (("MRO", *row) for row in table("Market_Role"))
        roles = under("Market_Participant_Role", 0)
        for row in table("Market_Participant"):
            yield "MAP", *row
            for role in roles[row[0],]:
                yield "MPR", *role[1:4], role[14], role[13] or "ZZ1"
                yield from (("ADL", line) for line in role[4:5] if line)
        yield from (("GSG", *row) for row in table("GSP_Group"))
        for row in table("Line_Loss_Factor_Class"):
            yield "LLF", *row[:4], row[5], row[6], row[4], row[7]
        yield from (("PFC", r[0], r[2], r[3], r[1], r[4]) for r in table("Profile_Class"))
        clocks = under("Clock_Interval", 0)
        for regime, kind, gmt in table("Time_Pattern_Regime"):
            yield "TPD", gmt, regime, kind
            if kind == "S":
                yield "TTP", "1", "A", "1"
            for _, day, *start, end_day, end_month, begins, ends in clocks[regime,]:
                begins, ends = (f"{one.replace(':', '')}00" for one in (begins, ends))
                yield "CKI", day, end_day, end_month, ends, *start, begins
        requirements = under("Measurement_Requirement", 0)
        for row in table("Standard_Settlement_Configuration"):
            yield "SCE", row[0], row[3], row[1], row[2], row[4]
            yield from (("TPR", one[1]) for one in requirements[row[0],])
        yield from (("MMT", *row) for row in table("MTC_Meter_Type"))
        yield from (("MPT", *row) for row in table("MTC_Payment_Type"))
        areas = under("MTC_in_PES_Area", 0, 1)
        llfcs = under("Valid_MTC_LLFC_Combination", 0, 1, 2, 3)
        sscs = under("Valid_MTC_SSC_Combination", 0, 1, 2, 3)
        for r in table("Meter_Timeswitch_Class"):
            yield "MTC", r[0], r[1], r[4], r[5], r[2], r[6], r[7], r[3], *r[8:]
            for area in areas[r[0], r[1]]:
                yield "MPA", *area[2:5], area[6], area[7], area[5], *area[8:]
                yield from (("VML", *one[4:]) for one in llfcs[tuple(area[:4])])
                yield from (("VMS", *one[4:]) for one in sscs[tuple(area[:4])])

    return ["|".join(record) for record in records()]
