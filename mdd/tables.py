"""The tables of a release that we know, and what each column is for."""

from dataclasses import dataclass, field

from smrs.core import formats
from smrs.core.formats import Format
from smrs.core.tables import fold

_CODE = formats.code("[ -~]{1,12}", 12, "a code")
_TPR = formats.code("[0-9A-Z]{5}", 5, "a code of up to five characters", padded=True)

_PARTICIPANT = {"Market Participant ID": formats.MPID}
_ROLE = {"Market Participant Role Code": formats.ROLE}
_GSP_GROUP = {"GSP Group ID": formats.GSP_GROUP}
_LLFC = {"Line Loss Factor Class ID": formats.code("[A-Z0-9]{3}", 3, "an LLFC", padded=True)}
_MTC = {"Meter Timeswitch Class ID": formats.MTC}
_PC = {"Profile Class ID": formats.PROFILE_CLASS}
_SSC = {"Standard Settlement Configuration ID": formats.SSC}
_REGIME = {"Time Pattern Regime ID": _TPR}
_MTC_DETAILS = ("Meter Timeswitch Class Description", "MTC Meter Type ID", "MTC Payment Type ID")


@dataclass(frozen=True)
class Table:
    """`key` lists the columns that a look-up names, in order. `kept` columns are optional."""

    name: str
    key: dict[str, Format]
    dated: str = ""  # The tag in the headings of its own pair of dates, such as LLFC.
    description: str = ""
    kept: tuple[str, ...] = ()
    by_distributor: bool = False  # Its key starts with a distributor's MPID.
    serves_checks: bool = False
    # For a table whose headings are unconfirmed: the position of each column that we read.
    positions: dict[str, int] = field(default_factory=dict)

    @property
    def dates(self) -> list[str]:
        kind = "" if self.dated == "MPR" else "Settlement "
        ends = ("From", "To") if self.dated else ()
        return [f"Effective {end} {kind}Date ({self.dated})" for end in ends]


def _dated_at(tag: str, start: int, end: int) -> dict[str, int]:
    return dict(zip(Table("", {}, tag).dates, (start, end), strict=True))


_COMBINATION = {
    "Meter Timeswitch Class ID": 0,
    "Market Participant ID": 2,
    "Standard Settlement Configuration ID": 4,
    "Line Loss Factor Class ID": 6,
}

# fmt: off
ROLES = Table("Market_Participant_Role", _PARTICIPANT | _ROLE, "MPR", "Address 1",
              ("Distributor Short Code",), serves_checks=True)
GSP_GROUPS = Table("GSP_Group", _GSP_GROUP, description="GSP Group Name", serves_checks=True)
LLFCS = Table("Line_Loss_Factor_Class", _PARTICIPANT | _LLFC, "LLFC",
              "Line Loss Factor Class Description", ("MS Specific LLF Class Indicator",),
              by_distributor=True, serves_checks=True)
PROFILE_CLASSES = Table("Profile_Class", _PC, "PCLA", "Profile Class Description",
                        serves_checks=True)
SSCS = Table("Standard_Settlement_Configuration", _SSC, "SSC",
             "Standard Settlement Configuration Description",
             ("Standard Settlement Configuration Type",), serves_checks=True)
CONSUMPTION_SETS = Table("Average_Fraction_Of_Yearly_Consumption_Set", _GSP_GROUP | _PC | _SSC,
                         "AFOYCS", serves_checks=True)
MTCS = Table("Meter_Timeswitch_Class", _MTC, "MTC", _MTC_DETAILS[0],
             (*_MTC_DETAILS[1:], "MTC Common Code Indicator", "MTC Type Indicator"))
AREA_MTCS = Table("MTC_in_PES_Area", _PARTICIPANT | _MTC, "MTCPA", _MTC_DETAILS[0],
                  (*_MTC_DETAILS[1:], "MTC Type Indicator"), by_distributor=True,
                  serves_checks=True)
MTC_LLFCS = Table("Valid_MTC_LLFC_Combination", _PARTICIPANT | _MTC | _LLFC, "VMTCLC",
                  by_distributor=True, serves_checks=True)
MTC_SSCS = Table("Valid_MTC_SSC_Combination", _PARTICIPANT | _MTC | _SSC, "VMTCSC",
                 by_distributor=True, serves_checks=True)
DISTRIBUTOR_GROUPS = Table("GSP_Group_Distributor", _PARTICIPANT | _GSP_GROUP, "GGD",
                           by_distributor=True, serves_checks=True)

TABLES = {table.name: table for table in (
    ROLES, GSP_GROUPS, LLFCS, PROFILE_CLASSES, SSCS, CONSUMPTION_SETS, MTCS, AREA_MTCS, MTC_LLFCS,
    MTC_SSCS,
    Table("Market_Participant", _PARTICIPANT, description="Market Participant Name"),
    Table("Market_Role", _ROLE, description="Market Role Description"),
    DISTRIBUTOR_GROUPS,
    Table("Valid_MTC_LLFC_SSC_Combination", _PARTICIPANT | _MTC | _LLFC | _SSC, "VMTCLSC",
          by_distributor=True, positions=_COMBINATION | _dated_at("VMTCLSC", 7, 8)),
    Table("Valid_MTC_LLFC_SSC_PC_Combination", _PARTICIPANT | _MTC | _LLFC | _SSC | _PC,
          "VMTCLSPC", by_distributor=True,
          positions=_COMBINATION | {"Profile Class ID": 8} | _dated_at("VMTCLSPC", 9, 10)),
    Table("MTC_Meter_Type", {"MTC Meter Type ID": _CODE}, "MMT", "MTC Meter Type Description"),
    Table("MTC_Payment_Type", {"MTC Payment Type ID": _CODE}, "MPT",
          "MTC Payment Type Description"),
    Table("Measurement_Requirement", _SSC | _REGIME),
    Table("Time_Pattern_Regime", _REGIME, kept=("Tele-switch/Clock Indicator", "GMT Indicator")),
    # Its times include 24:00, so they stay as text.
    Table("Clock_Interval", _REGIME, kept=("Day of the Week ID", "Start Day", "Start Month",
                                           "End Day", "End Month", "Start Time", "End Time")),
)}
# fmt: on

BY_FOLDED_NAME = {fold(name): table for name, table in TABLES.items()}
CHECKED = tuple(table for table in TABLES.values() if table.serves_checks)
