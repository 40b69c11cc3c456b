"""Market Domain Data: the complete set and the incremental one. Layouts: DTC 15.4.

The four layouts differ in only a few places, so they are all made from one outline.
"""

import re
from collections.abc import Iterator

from smrs.gateway.flows.layout import Flow, Group, When
from smrs.gateway.flows.mdd_dictionary import FIELDS

# Version 004 of the complete set, after its first record. Children are indented.
_OUTLINE = """
OFT 0-* Off Tolerance Parameters: J1287 J0774
THP 0-* Threshold Parameters: J0760 J0765
SMP 0-* Smoothing Parameters: J0758 J0764
RCT 0-* Regression Coefficient Types: J0285 J1289
DYT 0-* Day Types: J0127 J1290
DOW 0-* Day of the Week: J0726 J1291
MRO 0-* Market Roles: J0001 J0753
MCD 0-* Measurement Class Details: J0082 J0311 J0299 J0741?
CTC 0-* Clock Time Changes: J0725 J0745 J0756
EGS 0-* Energisation Status: J0080 J1293
STD 0-* Settlement Type Details: J0146 J0882 J0914?
SED 0-* Season Details: J0128 J0916
YEA 0-* Year: J1294
  YSD 0-* Yearly Season Details: J0128 J0290 J0289 J0288 J0287
SDT 0-* Settlement Day: J0073 J0127 J0128
PST 0-* BSC Settlement Timetable Details: J0146 J0073 J0902 J0747 J0918
SET 0-* Settlement Period: J0073 J0074 J0167
MAP 0-* Market Participants: J0002 J0750 J0244?
  MPR 0-* Market Participant Roles: J0001 J1297 J1298? J1310? J0757
    ADL 0-* Address Line: J1299
GSG 0-* GSP Groups: J0066 J0269
  GGD 0-* GSP Group Distributors: J0189 J0001 J1297 J0728 J0735?
  PAA 0-* MPAS Agent Appointment: J0111 J0001 J1297 J0730 J0737?
  IAA 0-* ISR Agent Appointment: J0240 J0001 J1297 J0729 J0736?
LLF 0-* Line Loss Factor Classes: J0189 J0001 J1297 J0147 J0776 J0775 J0733 J0740?
PFC 0-* Profile Class Details: J0071 J0122 J0123 J0777 J0778?
  DPP 0-* Default Period Profile Class Coefficient: J0074 J0073 J1301
  PRO 0-* Profile Details: J0072 J0124 J0878 J0125 J0400?
    PFL 0-* Profile Set: J0734 J0766?
      GSP 0-* GSP Group Average EAC: J0066 J1303
      RES 0-* Regression Equation Set: J0127 J0128
        PER 0-* Period Regression Equation: J0074
          COF 0-* Regression Coefficient: J0433 J0285
TPD 0-* Time Pattern Regime Details: J0744 J1214 J0134
  TTP 1 Tele-switch Time Pattern Regime Details: J0136 J0137 J0135
  CKI 1-* Clock Interval: J0726 J0287 J0288 J0143 J0289 J0290 J0142
SCE 0-* Standard Settlement Configuration Details: J0076 J0075 J0496 J0401? J1683
  TPR 0-* Measurement Requirement: J1214
  VSD 0-* VSCPC Details: J0071 J0398 J0447?
    GAE 0-* GSP Group Profile Class Average EACs: J0066 J0768 J0763
    SLM 0-* Switched Load Measurement Requirement Details: J0132 J1214
    ASD 0-* AFYCS Details: J0066 J0731 J0738?
      AFD 0-* Average Fraction of Yearly Consumption Details: J0133 J1214
MEQ 0-* Measurements Quantities: J0103 J0727 J1306
  CCC 0-* Consumption Component Classes: J0160 J0163 J0164 J0020? J0161? J0162
    GCF 0-* GSP Group Correction Scaling Factor: J0732 J0165 J0739?
MMT 0-* MTC Meter Type: J1616 J1617 J1599 J1606?
MPT 0-* MTC Payment Type: J1618 J1619 J1600 J1607?
MTC 0-* Meter Timeswitch Code:\
    J0220 J1601 J1614 J1620 J1608? J1616? J1618? J1613? J1615? J1622? J1621?
  MPA 0-* MTC in Distribution Services Area:\
      J0189 J1602 J1609? J1616? J1618? J1613? J1615? J1622? J1621?
    VML 0-* Valid MTC LLFC Combination: J0147 J1603 J1610?
    VMS 0-* Valid MTC SSC Combination: J0076 J1605 J1612?
      VLS 0-* Valid MTC LLFC SSC Combination: J0147 J1604 J1611?
        VLP 0-* Valid MTC LLFC SSC PC Combination: J0071 J1706 J1707? J1708
"""
_LINE = re.compile(r"(?P<id>\w+) (?P<range>\S+) (?P<name>.+): +(?P<fields>.+)")
_CONDITIONS = {"TTP": When("J0134", ("S",)), "CKI": When("J0134", ("C",))}


def _groups(outline: str, version: str, *, has_status: bool) -> Iterator[Group]:
    for block in re.split(r"\n(?! )", outline.strip()) if outline else ():
        first, _, rest = block.partition("\n")
        match = _LINE.fullmatch(first)
        assert match
        id, range, name, fields = match.groups()
        if version == "002" and id == "VLP":
            continue
        if version == "002" and id == "SCE":
            id, fields = "SCI", fields.removesuffix(" J1683")
        if has_status and id != "ADL":
            fields = f"J1286 {fields}"
        children = _groups(re.sub(r"(?m)^  ", "", rest), version, has_status=has_status)
        yield Group(id, range, name, fields, *children, when=_CONDITIONS.get(id), items=FIELDS)


def _flow(name: str, version: str) -> Flow:
    is_incremental = name == "D0270"
    opening = [Group("MDD", "1", "Market Domain Data Version", "J0754 J0773", items=FIELDS)]
    if is_incremental:
        opening.append(Group("MDP", "1", "Previous Version", "J0754 J0773", items=FIELDS))
    title = f"Market Domain Data {'Incremental' if is_incremental else 'Complete'} Set"
    groups = _groups(_OUTLINE, version, has_status=is_incremental)
    return Flow(name, version, title, "U>P G>P", *opening, *groups)


FLOWS = [_flow(name, version) for name in ("D0269", "D0270") for version in ("002", "004")]
